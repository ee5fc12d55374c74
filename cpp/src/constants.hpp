#pragma once

namespace yarkocpp {

inline constexpr double kAuKm = 149597870.7;
inline constexpr double kDaySeconds = 86400;
inline constexpr double kLightSpeed = 299792.458 * kDaySeconds / kAuKm;  // au/d
inline constexpr double kGmSun = 2.9591220828411956e-4;                  // au³/d², DE440
inline constexpr double kPi = 3.141592653589793;
inline constexpr double kDegree = kPi / 180;
inline constexpr double kArcsec = kDegree / 3600;

}  // namespace yarkocpp
