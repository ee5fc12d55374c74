// (A1 r̂ + A2 t̂ + A3 n̂) (1 au / r)² on the axes of the heliocentric orbit (Marsden et al. 1973;
// Farnocchia et al. 2013). A2 stands for the Yarkovsky effect.
#pragma once

#include "dynamics/scene.hpp"

YK_KERNEL_BEGIN

struct NonGravitational {
  struct Axes {
    Vector3 radial, transverse, normal;
    Lanes inverse_distance, inverse_momentum, falloff;

    YK_INLINE explicit Axes(const Scene& scene) {
      const Vector3 r = scene.from(kSun), momentum = cross(r, scene.velocity_from(kSun));
      inverse_distance = scene.inverse_distance[kSun];
      inverse_momentum = inverse_sqrt(dot(momentum, momentum) + 1e-30);  // finite in a radial fall
      falloff = inverse_distance * inverse_distance;
      radial = inverse_distance * r;
      normal = inverse_momentum * momentum;
      transverse = cross(normal, radial);
    }
    YK_INLINE Vector3 acceleration(const Parameters& a) const {
      return falloff * (a[A1] * radial + a[A2] * transverse + a[A3] * normal);
    }
  };

  YK_INLINE static bool acts(const Scene& scene) {
    return scene.involves(A1) || scene.involves(A2) || scene.involves(A3);
  }

  YK_INLINE static void accelerate(Scene& scene, Vector3& acceleration) {
    if (acts(scene)) acceleration += Axes(scene).acceleration(scene.leg->orbit.parameters);
  }

  YK_INLINE static void differentiate(const Scene& scene, Jacobian& jacobian) {
    if (!acts(scene)) return;
    const Axes axes(scene);
    const auto& a = scene.leg->orbit.parameters;
    jacobian.by_parameter[A1] = axes.falloff * axes.radial;
    jacobian.by_parameter[A2] = axes.falloff * axes.transverse;
    jacobian.by_parameter[A3] = axes.falloff * axes.normal;

    // A step along r̂ weakens the force, and steps along t̂ and n̂ turn the axes. They also roll
    // about r̂, by (δx·n̂ v_r - r δv·n̂) / |r × v|.
    const Lanes turn = axes.falloff * axes.inverse_distance;
    const Vector3 roll =
        (axes.falloff * axes.inverse_momentum) * (a[A3] * axes.transverse - a[A2] * axes.normal);
    const Lanes radial_speed = dot(axes.radial, scene.velocity_from(kSun));
    Matrix3& by_position = jacobian.by_position;
    by_position.add_outer((-2 * axes.inverse_distance) * axes.acceleration(a), axes.radial);
    by_position.add_outer(turn * (a[A1] * axes.transverse - a[A2] * axes.radial), axes.transverse);
    by_position.add_outer(turn * (a[A1] * axes.normal - a[A3] * axes.radial) + radial_speed * roll,
                          axes.normal);
    jacobian.by_velocity.add_outer(-dot(axes.radial, scene.from(kSun)) * roll, axes.normal);
  }
};

YK_KERNEL_END
