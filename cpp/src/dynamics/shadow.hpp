// The shadow of a planet or the Moon, from the overlap of two discs on the asteroid's sky.
#pragma once

#include "ephemeris/bodies.hpp"
#include "vector3.hpp"

namespace yarkocpp {

// Beyond this distance (au) an inner planet hides under 0.1% of the Sun.
constexpr double shadow_reach(int body) { return 1e4 * kBodyFacts[body].radius_km / kAuKm; }

// The share of the Sun's disc that the body covers. Vectors run to the asteroid.
double share_hidden(int body, const Vector3& from_sun, const Vector3& from_body);

// The longest step (days) that cannot pass through the shadow unseen.
double step_to_resolve_shadow(int body, const Motion& from_sun, const Motion& from_body);

}  // namespace yarkocpp
