// The list of forces. To add one, give it a file in forces/ and a place in SmallForces.
#pragma once

#include "dynamics/forces/non_gravitational.hpp"
#include "dynamics/forces/oblateness.hpp"
#include "dynamics/forces/point_masses.hpp"
#include "dynamics/forces/radiation_pressure.hpp"
#include "dynamics/forces/relativity.hpp"

YK_KERNEL_BEGIN

template <class... Forces>
struct ForceList {
  static void accelerate(Scene& scene, Vector3& acceleration) {
    (Forces::accelerate(scene, acceleration), ...);
  }
  static void differentiate(const Scene& scene, Jacobian& jacobian) {
    (Forces::differentiate(scene, jacobian), ...);
  }
};

// MajorBodies is evaluated at every iteration of a step, and first. These are evaluated again only
// if the iterations move the asteroid far enough to change them.
using SmallForces =
    ForceList<Asteroids, Relativity, NonGravitational, RadiationPressure, Oblateness>;

YK_KERNEL_END
