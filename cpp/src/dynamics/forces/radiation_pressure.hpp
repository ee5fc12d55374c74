// The pressure of sunlight on an area-to-mass ratio, dimmed in the shadows of the planets and the
// Moon (Fenucci et al. 2024, eqs. 3-4; Montenbruck and Gill 2000, section 3.4).
#pragma once

#include "dynamics/scene.hpp"
#include "dynamics/shadow.hpp"

YK_KERNEL_BEGIN

struct RadiationPressure {
  // 1361 W/m² over c, on 1 m²/t, in au/d².
  static constexpr double kAtOneAu =
      1361 / 299792458.0 * 1e-3 * kDaySeconds * kDaySeconds / (kAuKm * 1e3);

  // The acceleration of 1 m²/t, over the distance from the Sun.
  static Lanes strength(const Scene& scene) {
    double lit[8] = {1, 1, 1, 1, 1, 1, 1, 1};
    const Vector3 from_sun = scene.from(kSun);
    for (int body = 1; body < kMajorBodies; ++body) {
      if (!any_less(1 / shadow_reach(body), scene.inverse_distance[body])) continue;
      const Vector3 from_body = scene.from(body);
      for (int node = 0; node < 8; ++node) {
        lit[node] *= 1 - share_hidden(body, lane_of(from_sun, node), lane_of(from_body, node));
      }
    }
    const Lanes inverse = scene.inverse_distance[kSun];
    return kAtOneAu * load(lit) * (inverse * inverse * inverse);
  }

  YK_INLINE static void accelerate(Scene& scene, Vector3& acceleration) {
    const double ratio = scene.leg->orbit.parameters[AMR];
    if (ratio != 0) acceleration += (ratio * strength(scene)) * scene.from(kSun);
  }

  // The gradient of the shadow itself is left out: it acts for minutes.
  YK_INLINE static void differentiate(const Scene& scene, Jacobian& jacobian) {
    if (!scene.involves(AMR)) return;
    const Vector3 r = scene.from(kSun);
    const Lanes unit = strength(scene), k = scene.leg->orbit.parameters[AMR] * unit;
    const Lanes inverse = scene.inverse_distance[kSun];
    jacobian.by_parameter[AMR] = unit * r;
    jacobian.by_position.add_diagonal(k);
    jacobian.by_position.add_outer((-3 * k * inverse * inverse) * r, r);
  }
};

YK_KERNEL_END
