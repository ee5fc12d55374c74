// Rough two-body orbits through a few lines of sight, for the corrector to start from.
#pragma once

#include <vector>

#include "astrometry/optical.hpp"

namespace yarkocpp {

// Gauss's method: one orbit for every root with the asteroid in front of the observer. Near-Earth
// asteroids often have two.
std::vector<Orbit> gauss_orbits(const Sighting& first, const Sighting& middle,
                                const Sighting& last);

// The orbit that is `distance` (au) from the observer at both sightings. It needs no curvature of
// the path on the sky, so it works for one night, or for an asteroid that the Earth is pulling.
Orbit ranged_orbit(const Sighting& first, const Sighting& last, double distance);

}  // namespace yarkocpp
