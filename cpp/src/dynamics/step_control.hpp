// How long a step may be.
//
// The size of the series' last term measures the error, but only of what the nodes see: a fast
// flyby can fall between two of them. So a step is also held to the time in which the distance to
// any body can change by its own size, which makes the nodes close in on every encounter.
#pragma once

#include <algorithm>

#include "dynamics/scene.hpp"
#include "dynamics/shadow.hpp"

YK_KERNEL_BEGIN

// The shortest time (days), over the nodes and the bodies, to cover or to fall the distance to one.
inline double encounter_time(const Scene& scene) {
  // The asteroids' own speeds are not evaluated, and their pull needs fewer digits.
  constexpr double kAsteroidSpeed = 0.015, kAsteroidLeeway = 2;
  Lanes rate_squared = 0.0, nearest_asteroid = 0.0;
  for (int body = 0; body < kMajorBodies; ++body) {
    const Vector3 v = scene.velocity_from(body);
    const Lanes inverse = scene.inverse_distance[body];
    rate_squared = max(rate_squared, (dot(v, v) + scene.gm(body) * inverse) * inverse * inverse);
  }
  for (int body = kMajorBodies; body < kBodies; ++body) {
    nearest_asteroid = max(nearest_asteroid, scene.inverse_distance[body]);
  }
  const Lanes scaled = nearest_asteroid * (1 / kAsteroidLeeway);
  const Lanes speed_squared = dot(scene.velocity, scene.velocity) + kAsteroidSpeed * kAsteroidSpeed;
  return 1 / std::sqrt(largest(max(rate_squared, speed_squared * scaled * scaled)));
}

// The length that the step just solved, of length `length`, ought to have had.
inline double ideal_step(const Scene& scene, double length, double last_term_squared) {
  constexpr double kLongest = 1.5;  // in encounter times
  // Near a planet the last term is rounding noise, and would shrink the step without end.
  constexpr double kShortest = 0.01;
  const double tolerance = scene.leg->options.dynamics.tolerance, time = encounter_time(scene);
  const double by_error =
      length * std::exp2(std::log2(tolerance * tolerance / last_term_squared) / 14);
  return std::clamp(by_error, kShortest * time, kLongest * time);
}

// The limit that shadows put on the step after this one.
inline double shadow_step(const Scene& scene) {
  double longest = 1e300;
  if (!scene.involves(AMR)) return longest;
  const Motion from_sun{lane_of(scene.from(kSun), 7), lane_of(scene.velocity_from(kSun), 7)};
  for (int body = 1; body < kMajorBodies; ++body) {
    if (scene.inverse_distance[body][7] * shadow_reach(body) < 1) continue;
    const Motion from_body{lane_of(scene.from(body), 7), lane_of(scene.velocity_from(body), 7)};
    longest = std::min(longest, step_to_resolve_shadow(body, from_sun, from_body));
  }
  return longest;
}

struct Impact {
  int body = -1, node = 0;  // the first node that lies inside the body
};

inline Impact find_impact(const Scene& scene) {
  for (int body = 0; body < kBodies; ++body) {
    const double surface = kAuKm / kBodyFacts[body].radius_km;
    if (!any_less(surface, scene.inverse_distance[body])) continue;
    int node = 0;
    while (!(scene.inverse_distance[body][node] > surface)) ++node;
    return {body, node};
  }
  return {};
}

YK_KERNEL_END
