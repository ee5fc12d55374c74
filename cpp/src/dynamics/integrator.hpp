#pragma once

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

// Adds the leg's steps to `output` and returns the time reached: `end`, unless a body was hit.
YK_DECLARE_KERNEL(double integrate(const Leg& leg, DenseOutput& output))

}  // namespace yarkocpp
