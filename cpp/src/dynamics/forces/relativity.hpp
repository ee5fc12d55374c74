// The Einstein-Infeld-Hoffmann equations for a massless body among the 11 major ones, with
// β = γ = 1 (Park et al. 2021, eq. 27). With the Sun's term alone, Bennu's A2 is off by 3σ.
#pragma once

#include "dynamics/scene.hpp"

YK_KERNEL_BEGIN

struct Relativity {
  static constexpr double kInverseC2 = 1 / (kLightSpeed * kLightSpeed);

  // Call when the bodies have moved.
  YK_INLINE static void prepare(Scene& scene) {
    for (int body = 0; body < kMajorBodies; ++body) {
      scene.mutual.potential[body] = 0.0, scene.mutual.acceleration[body] = zero_vector();
    }
    // The other pairs change a planet's pull by under 3e-12 of itself.
    for (int body = 1; body < kMajorBodies; ++body) add_pair(scene, kSun, body);
    add_pair(scene, kEarth, kMoon);
    add_pair(scene, kEarth, kJupiter);
  }
  YK_INLINE static void add_pair(Scene& scene, int one, int other) {
    auto& [potential, acceleration] = scene.mutual;
    const Vector3 apart = scene.bodies.position[other] - scene.bodies.position[one];
    const Lanes inverse = inverse_sqrt(dot(apart, apart)), cubed = inverse * inverse * inverse;
    potential[one] += scene.gm(other) * inverse;
    potential[other] += scene.gm(one) * inverse;
    acceleration[one] += (scene.gm(other) * cubed) * apart;
    acceleration[other] -= (scene.gm(one) * cubed) * apart;
  }

  YK_INLINE static void accelerate(Scene& scene, Vector3& acceleration) {
    const Mutual& mutual = scene.mutual;
    const Vector3 v = scene.velocity;
    Lanes common = dot(v, v);
    for (int body = 0; body < kMajorBodies; ++body) {
      common += (-4 * scene.gm(body)) * scene.inverse_distance[body];
    }
    Vector3 total = zero_vector();
    for (int body = 0; body < kMajorBodies; ++body) {
      const Vector3 r = scene.from(body);
      const Vector3& u = scene.bodies.velocity[body];
      const Lanes inverse = scene.inverse_distance[body], squared = inverse * inverse;
      const Lanes potential = scene.gm(body) * inverse, strength = potential * squared;
      const Lanes r_u = dot(r, u);
      const Lanes radial = common - mutual.potential[body] + 2 * dot(u, u) - 4 * dot(v, u) -
                           1.5 * r_u * r_u * squared - 0.5 * dot(r, mutual.acceleration[body]);
      total -= (strength * radial) * r;
      total += (strength * (4 * dot(r, v) - 3 * r_u)) * (v - u);
      total += (3.5 * potential) * mutual.acceleration[body];
    }
    acceleration += kInverseC2 * total;
  }

  // Of the Sun's term alone, GM/(c² r³) [(4GM/r - v²) r + 4 (r·v) v]. Without it, the partials of
  // an orbit like that of Icarus are 30% wrong after 70 years.
  YK_INLINE static void differentiate(const Scene& scene, Jacobian& jacobian) {
    const Vector3 r = scene.from(kSun), v = scene.velocity_from(kSun);
    const Lanes inverse = scene.inverse_distance[kSun], squared = inverse * inverse;
    const Lanes potential = scene.gm(kSun) * inverse, k = kInverseC2 * potential * squared;
    const Lanes radial = k * (4 * potential - dot(v, v)), along = 4 * k * dot(r, v);
    const Vector3 scaled_v = (4 * k) * v;
    jacobian.by_position.add_diagonal(radial);
    jacobian.by_position.add_outer(scaled_v, v);
    jacobian.by_position.add_outer(
        -squared * ((3 * radial + 4 * k * potential) * r + (3 * along) * v), r);
    jacobian.by_velocity.add_diagonal(along);
    jacobian.by_velocity.add_outer(scaled_v, r);
    jacobian.by_velocity.add_outer((-2 * k) * r, v);
  }
};

YK_KERNEL_END
