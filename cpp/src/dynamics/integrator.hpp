#pragma once

#include <algorithm>

#include "dynamics/dense_output.hpp"
#include "ephemeris/solar_system.hpp"
#include "simd/dispatch.hpp"
#include "yarkocpp/trajectory.hpp"

namespace yarkocpp {

// One integration, from the orbit's epoch in one direction.
struct Leg {
  const SolarSystem& system;
  const Orbit& orbit;
  const TrajectoryOptions& options;
  std::array<double, kBodies> gm;  // 0 for the asteroid that is being integrated
  double direction;                // 1 or -1
  double end;
};

inline constexpr long kStepsPerHeartbeat = 1024;

// Throws std::invalid_argument if the orbit, the span or the options cannot be used.
void check_integration(const SolarSystem& system, const Orbit& orbit, double first, double last,
                       const TrajectoryOptions& options);
std::array<double, kBodies> masses_felt(const SolarSystem& system, const Orbit& orbit);

// Whether any of the rising `times` lies between the two ends of a step, in either order.
inline bool any_within(const std::vector<double>& times, double one, double other) {
  const auto next = std::lower_bound(times.begin(), times.end(), std::min(one, other));
  return next != times.end() && *next <= std::max(one, other);
}

// Adds the leg's steps to `output` and returns the time reached: `end`, unless a body was hit.
YK_DECLARE_KERNEL(double integrate(const Leg& leg, DenseOutput& output))

}  // namespace yarkocpp
