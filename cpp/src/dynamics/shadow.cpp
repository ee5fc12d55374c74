#include "dynamics/shadow.hpp"

#include <algorithm>

namespace yarkocpp {
namespace {

double apparent_radius(int body, const Vector3& from_body) {
  return std::asin(std::min(1.0, kBodyFacts[body].radius_km / kAuKm / norm(from_body)));
}

}  // namespace

// Montenbruck and Gill 2000, eqs. 3.85-3.94.
double share_hidden(int body, const Vector3& from_sun, const Vector3& from_body) {
  if (dot(from_body, from_body) >= dot(from_sun, from_sun)) return 0;
  const double a = apparent_radius(kSun, from_sun), b = apparent_radius(body, from_body);
  const double c = angle_between(from_sun, from_body);
  if (c >= a + b) return 0;
  if (c <= std::abs(a - b)) return std::min(1.0, b * b / (a * a));
  const double x = (c * c + a * a - b * b) / (2 * c);
  const auto arc = [](double cosine) { return std::acos(std::clamp(cosine, -1.0, 1.0)); };
  const double chord = std::sqrt(std::max(0.0, a * a - x * x));
  return (a * a * arc(x / a) + b * b * arc((c - x) / b) - c * chord) / (kPi * a * a);
}

double step_to_resolve_shadow(int body, const Motion& from_sun, const Motion& from_body) {
  const double touching =
      apparent_radius(kSun, from_sun.position) + apparent_radius(body, from_body.position);
  const double clearance = angle_between(from_sun.position, from_body.position) - touching;
  const double closing_rate = norm(from_sun.velocity) / norm(from_sun.position) +
                              norm(from_body.velocity) / norm(from_body.position);
  return std::max(clearance / 2, touching / 8) / closing_rate;
}

}  // namespace yarkocpp
