#pragma once

#include <array>
#include <cmath>

#define YK_INLINE [[gnu::always_inline]] inline

namespace yarkocpp {

using Scalar = double;
#include "vector3_body.hpp"

using Point = Vector3;  // the name under which kernels, which have their own Vector3, know this one

inline double norm(const Vector3& a) { return std::sqrt(dot(a, a)); }
inline Vector3 unit(const Vector3& a) { return (1 / norm(a)) * a; }
inline double angle_between(const Vector3& a, const Vector3& b) {
  return std::atan2(norm(cross(a, b)), dot(a, b));
}
inline Vector3 vector_of(const std::array<double, 3>& a) { return {a[0], a[1], a[2]}; }

struct Motion {
  Vector3 position, velocity;
};

inline Motion operator+(const Motion& a, const Motion& b) {
  return {a.position + b.position, a.velocity + b.velocity};
}
inline Motion operator-(const Motion& a, const Motion& b) {
  return {a.position - b.position, a.velocity - b.velocity};
}
inline Motion motion_of(const std::array<double, 6>& s) {
  return {{s[0], s[1], s[2]}, {s[3], s[4], s[5]}};
}
inline std::array<double, 6> state_of(const Motion& m) {
  return {m.position.x, m.position.y, m.position.z, m.velocity.x, m.velocity.y, m.velocity.z};
}

}  // namespace yarkocpp
