// What a force sees and what it gives, at the eight nodes of a step.
#pragma once

#include "dynamics/integrator.hpp"
#include "ephemeris/chebyshev_lanes.hpp"

YK_KERNEL_BEGIN

// The Newtonian potential and acceleration that each major body feels from the others.
struct Mutual {
  Lanes potential[kMajorBodies];
  Vector3 acceleration[kMajorBodies];
};

struct Scene {
  const Leg* leg;
  BodyLanes bodies;
  Mutual mutual;  // filled in by relativity, once for all the orbits that share the step
  Vector3 position, velocity;       // of the asteroid, barycentric
  Lanes inverse_distance[kBodies];  // filled in by the point masses

  YK_INLINE double gm(int body) const { return leg->gm[body]; }
  YK_INLINE Vector3 from(int body) const { return position - bodies.position[body]; }
  YK_INLINE Vector3 velocity_from(int body) const { return velocity - bodies.velocity[body]; }

  // Whether a parameter has a value, or its partials are wanted.
  YK_INLINE bool involves(Parameter parameter) const {
    bool wanted = leg->orbit.parameters[parameter] != 0;
    for (const Parameter other : leg->options.parameters) wanted |= other == parameter;
    return wanted;
  }
};

struct Matrix3 {
  Vector3 row[3];

  // Adds a bᵀ.
  YK_INLINE void add_outer(const Vector3& a, const Vector3& b) {
    row[0] += a.x * b, row[1] += a.y * b, row[2] += a.z * b;
  }
  YK_INLINE void add_diagonal(const Lanes& k) { row[0].x += k, row[1].y += k, row[2].z += k; }
};

// The derivatives of the acceleration.
struct Jacobian {
  Matrix3 by_position, by_velocity;
  Vector3 by_parameter[kParameterCount];
};

YK_KERNEL_END
