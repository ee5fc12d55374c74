// The Earth's zonal harmonics J2 to J4 and the Sun's J2, with the values of DE440. The Earth's pole
// is held on the ICRF z axis, from which it moves by 0.006° a year.
#pragma once

#include "dynamics/scene.hpp"

YK_KERNEL_BEGIN

struct Oblateness {
  struct Figure {
    int body;
    double radius_km;
    Point pole;
    double j[3];  // J2, J3, J4
  };
  static constexpr Figure kFigures[] = {
      {kEarth, 6378.1366, {0, 0, 1}, {1.08262539e-3, -2.53241e-6, -1.619898e-6}},
      // The pole is at right ascension 286.13°, declination 63.87°.
      {kSun,
       696000,
       {0.12235349347232782, -0.42307208364764326, 0.8977971010607901},
       {2.1961391516529825e-7, 0, 0}},
  };

  // GM/r² Σ_n J_n (R/r)^n [P'_{n+1}(s) r̂ - P'_n(s) pole], where s = r̂ · pole.
  static Vector3 pull(const Scene& scene, const Figure& figure, const Vector3& r) {
    const Lanes inverse = inverse_sqrt(dot(r, r)), ratio = (figure.radius_km / kAuKm) * inverse;
    const Vector3 outward = inverse * r, pole = spread(figure.pole);
    const Lanes s = dot(outward, pole), s2 = s * s;
    const Lanes slope[4] = {3 * s, 7.5 * s2 - 1.5, s * (17.5 * s2 - 7.5),
                            s2 * (39.375 * s2 - 26.25) + 1.875};
    Lanes scale = scene.gm(figure.body) * inverse * inverse * ratio;
    Vector3 total = zero_vector();
    for (int n = 0; n < 3; ++n) {
      scale = scale * ratio;
      total += (figure.j[n] * scale) * (slope[n + 1] * outward - slope[n] * pole);
    }
    return total;
  }

  YK_INLINE static void accelerate(Scene& scene, Vector3& acceleration) {
    if (!scene.leg->options.dynamics.oblateness) return;
    for (const Figure& figure : kFigures) {
      acceleration += pull(scene, figure, scene.from(figure.body));
    }
  }

  // By differences, good to 1e-6 of a term that is itself below 1e-3 of the tide.
  YK_INLINE static void differentiate(const Scene& scene, Jacobian& jacobian) {
    if (!scene.leg->options.dynamics.oblateness) return;
    constexpr Point kAxes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (const Figure& figure : kFigures) {
      const Vector3 r = scene.from(figure.body), here = pull(scene, figure, r);
      const Lanes per_nudge = 1e7 * scene.inverse_distance[figure.body];
      for (const Point& axis : kAxes) {
        const Vector3 there = pull(scene, figure, r + (1 / per_nudge) * spread(axis));
        jacobian.by_position.add_outer(per_nudge * (there - here), spread(axis));
      }
    }
  }
};

YK_KERNEL_END
