// Where, within one step, an orbit comes nearest to a body or reaches its surface.
#pragma once

#include <vector>

#include "dynamics/dense_output.hpp"
#include "ephemeris/solar_system.hpp"

namespace yarkocpp {

// In au. Equatorial where a body is flattened enough to matter (Archinal et al. 2018).
constexpr double surface_radius(int body) {
  constexpr double kEquatorialKm[] = {695700, 2440.53, 6051.8, 6378.137, 1737.4, 3396.19,
                                      71492,  60268,   25559,  24764,    1188.3};
  return (body < kMajorBodies ? kEquatorialKm[body] : kBodyFacts[body].radius_km) / kAuKm;
}

struct Approach {
  double time;                          // of the least distance, or of reaching the surface
  State state;                          // relative to the body
  std::array<double, 3> acceleration;   // likewise
  std::array<double, 3> body_velocity;  // heliocentric; for the Moon, that of the Earth
  StatePartials partials;               // of `state` at this fixed time, or zeros
  double gm, radius;                    // of the body
  int orbit, body;
  bool hit;
};

// Appends the step's approaches to the bodies whose bits are set, in the order in which it meets
// them. Returns whether the last one is an impact; nothing follows that.
bool find_approaches(const SolarSystem& system, const Step& step, unsigned bodies,
                     std::vector<Approach>& found);

}  // namespace yarkocpp
