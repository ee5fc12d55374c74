// Newton's attraction of the bodies kFirst to kLast - 1.
#pragma once

#include "dynamics/scene.hpp"

YK_KERNEL_BEGIN

template <int kFirst, int kLast>
struct PointMasses {
  YK_INLINE static void accelerate(Scene& scene, Vector3& acceleration) {
    Vector3 total = acceleration;
    // The Sun comes last, so that the small terms are summed among themselves first.
    for (int body = kLast - 1; body >= kFirst; --body) {
      if (kFirst >= kMajorBodies && scene.gm(body) == 0) {
        scene.inverse_distance[body] = 0.0;
        continue;
      }
      const Vector3 apart = scene.from(body);
      const Lanes inverse = inverse_sqrt(dot(apart, apart));
      scene.inverse_distance[body] = inverse;
      total -= ((scene.gm(body) * inverse) * (inverse * inverse)) * apart;
    }
    acceleration = total;
  }

  // The tide GM (3 r rᵀ / r² - I) / r³.
  YK_INLINE static void differentiate(const Scene& scene, Jacobian& jacobian) {
    // An asteroid's tide is below 1e-10 of the Sun's beyond this distance, au.
    constexpr double kAsteroidReach = 0.5;
    Lanes xx = 0.0, xy = 0.0, xz = 0.0, yy = 0.0, yz = 0.0, trace = 0.0;
    for (int body = kFirst; body < kLast; ++body) {
      const Lanes inverse = scene.inverse_distance[body];
      if (kFirst >= kMajorBodies && !any_less(1 / kAsteroidReach, inverse)) continue;
      const Lanes squared = inverse * inverse, strength = (scene.gm(body) * inverse) * squared;
      const Vector3 r = scene.from(body), scaled = (3 * strength * squared) * r;
      xx += scaled.x * r.x, xy += scaled.x * r.y, xz += scaled.x * r.z;
      yy += scaled.y * r.y, yz += scaled.y * r.z, trace += strength;
    }
    xx = xx - trace, yy = yy - trace;
    jacobian.by_position.row[0] += Vector3{xx, xy, xz};
    jacobian.by_position.row[1] += Vector3{xy, yy, yz};
    jacobian.by_position.row[2] += Vector3{xz, yz, -(xx + yy)};
  }
};

using MajorBodies = PointMasses<0, kMajorBodies>;
using Asteroids = PointMasses<kMajorBodies, kBodies>;

YK_KERNEL_END
