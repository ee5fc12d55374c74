// A Bennu-like orbit, and simulated observations of it.
#pragma once

#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "check.hpp"
#include "yarkocpp/observations.hpp"

namespace tests {

inline constexpr double kAuKm = 149597870.7;
inline constexpr double kLightSpeed = 299792.458 * 86400 / kAuKm;  // au/d
inline constexpr double kArcsec = std::numbers::pi / 648000;
inline constexpr int kEarth = 399;

inline constexpr double kA2 = -4.5e-14;
inline constexpr yarkocpp::Orbit kOrbit{
    2000, {0.426647, -1.048062, -0.594131, 0.01247391, 0.00590299, 0.00327711}, {0, kA2, 0, 0}};

inline double distance_km(const yarkocpp::State& a, const yarkocpp::State& b) {
  return kAuKm * std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

// Falls straight onto the Earth within a day.
inline yarkocpp::Orbit impactor() {
  yarkocpp::Orbit orbit{2000, ephemeris().state(kEarth, 2000), {}};
  orbit.state[0] += 1e-3, orbit.state[3] -= 5e-3;
  return orbit;
}

// From the Earth's centre to where the asteroid was when the light left it, au. This is a second,
// plainer model than the core's: it leaves out the bending of light, a few milliarcseconds.
inline std::array<double, 3> line_of_sight(const yarkocpp::Trajectory& path, double time) {
  const yarkocpp::State earth = ephemeris().state(kEarth, time);
  std::array<double, 3> sight{};
  for (int pass = 0; pass < 4; ++pass) {
    const auto body = path.state(time - std::hypot(sight[0], sight[1], sight[2]) / kLightSpeed);
    sight = {body[0] - earth[0], body[1] - earth[1], body[2] - earth[2]};
  }
  return sight;
}

// Three positions every fourth night while within 0.3 au, over three apparitions, good to 0.05″.
inline std::vector<yarkocpp::OpticalObservation> simulated_optical() {
  const yarkocpp::Trajectory path(ephemeris(), kOrbit, -300, 4600);
  std::mt19937_64 random(1);
  const double sigma = 0.05 * kArcsec;
  // Uniform, since std::normal_distribution differs between standard libraries.
  const auto noise = [&] { return sigma * std::sqrt(12) * ((random() >> 11) * 0x1p-53 - 0.5); };
  std::vector<yarkocpp::OpticalObservation> all;
  for (double night = -290; night < 4590; night += 4) {
    for (const double time : {night, night + 0.02, night + 0.04}) {
      const auto [x, y, z] = line_of_sight(path, time);
      if (std::hypot(x, y, z) > 0.3) break;
      const double dec = std::atan2(z, std::hypot(x, y)),
                   ra = std::atan2(-y, -x) + std::numbers::pi;
      all.push_back({time, ra + noise() / std::cos(dec), dec + noise(), sigma, sigma});
    }
  }
  return all;
}

// The echo's range at the Earth's centre, good to 10 km, which covers the Shapiro delay left out.
inline yarkocpp::RadarObservation simulated_range(double time) {
  const yarkocpp::Trajectory path(ephemeris(), kOrbit, time - 1, time + 1);
  const auto [x, y, z] = line_of_sight(path, time);
  const double down = std::hypot(x, y, z) * kAuKm, km_per_day = kLightSpeed * kAuKm;
  const yarkocpp::State bounce = path.state(time - down / km_per_day);
  double up = down;
  for (int pass = 0; pass < 4; ++pass) {
    up = distance_km(bounce, ephemeris().state(kEarth, time - (down + up) / km_per_day));
  }
  return {time, (down + up) / 2, 10};
}

}  // namespace tests
