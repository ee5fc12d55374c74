// The vector Yarkovsky force of Fenucci et al. (2024), section 2.2.1, averaged over an orbit.
//
// Three misprints are corrected: γ2 is positive, the seasonal γ1 and γ2 change places, and the
// force along the spin axis is counted once, in the seasonal part. With r̂ the radial direction,
// t̂ = n̂ × r̂ the transverse one and ŝ the spin axis,
//   diurnal  = κ [γ1 r̂ × ŝ + γ2 ŝ × (r̂ × ŝ)],    seasonal = κ [γ2 r̂·ŝ + γ1 t̂·ŝ] ŝ.
#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "thermal/checks.hpp"
#include "thermal/conduction.hpp"
#include "yarkocpp/thermal.hpp"

namespace yarkocpp {
namespace {

using Eigen::Vector3d;
using std::numbers::pi;

// The surface's response to heating at one frequency.
class Wave {
 public:
  Wave(double a, const ThermalBody& body, double frequency, bool finite_size)
      : theta_(thermal::thermal_parameter(a, body, frequency)),
        k_(finite_size ? thermal::size_coefficients(thermal::scaled_radius(body, frequency))
                       : thermal::kLargeBody) {}

  // γ2 + i γ1 where a/r = u.
  std::complex<double> gamma(double u) const {
    return 1.0 / (1.0 + k_ * theta_ / u / std::sqrt(u));
  }

 private:
  double theta_;
  std::complex<double> k_;
};

// In axes that point to the perihelion, 90° ahead of it, and along the orbit's normal.
Vector3d spin_axis(const ThermalBody& body) {
  const double tilt = body.obliquity * pi / 180, longitude = body.spin_longitude * pi / 180;
  return {std::sin(tilt) * std::cos(longitude), std::sin(tilt) * std::sin(longitude),
          std::cos(tilt)};
}

}  // namespace

ThermalDrift thermal_drift(double a, double e, const ThermalBody& body, bool finite_size) {
  thermal::check_orbit(a, e);
  thermal::check(body);
  const Wave day(a, body, thermal::spin_rate(body.period), finite_size);
  const Wave year(a, body, thermal::mean_motion(a), finite_size);
  const Vector3d spin = spin_axis(body);

  // The flux falls as 1/r² and dt grows as r² df, so the time average is a plain mean over f.
  const int count = static_cast<int>(std::min(48 / std::sqrt(1 - e), 1e5));
  ThermalDrift sum;
  for (int j = 0; j < count; ++j) {
    const double anomaly = (j + 0.5) * 2 * pi / count;
    const Vector3d radial(std::cos(anomaly), std::sin(anomaly), 0);
    const Vector3d transverse = Vector3d::UnitZ().cross(radial);
    const Vector3d velocity = transverse + e * Vector3d::UnitY();  // in units of na/√(1 − e²)
    const double u = (1 + e * radial.x()) / (1 - e * e);
    const std::complex<double> daily = day.gamma(u), yearly = year.gamma(u);
    const Vector3d across = radial.cross(spin);
    sum.diurnal += velocity.dot(daily.imag() * across + daily.real() * spin.cross(across));
    sum.seasonal +=
        velocity.dot(spin) * spin.dot(yearly.real() * radial + yearly.imag() * transverse);
  }
  const double scale = thermal::drift_scale(a, body) / (count * (1 - e * e));
  return {scale * sum.diurnal, scale * sum.seasonal};
}

}  // namespace yarkocpp
