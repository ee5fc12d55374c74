// The force of drift.cpp, less its terms that are odd in the true anomaly f and so average out:
//   diurnal  = −γ1 s_z (1 + e cos f) − γ2 s_x s_y (cos 2f + e cos f),
//   seasonal = γ1 [s_x² sin² f + s_y² cos f (cos f + e)] + γ2 s_x s_y (cos 2f + e cos f).
#include "thermal/orbit_average.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "thermal/checks.hpp"
#include "thermal/conduction.hpp"

namespace yarkocpp::thermal {
namespace {

struct Lag {
  double gamma1, gamma2;
};

// 1 / (1 + k Θ) = γ2 + i γ1, without the care for overflow that makes std::complex slow.
Lag lag(std::complex<double> k, double theta) {
  const double real = 1 + k.real() * theta, imaginary = k.imag() * theta;
  const double inverse = 1 / (real * real + imaginary * imaginary);
  return {-imaginary * inverse, real * inverse};
}

}  // namespace

OrbitAverage::OrbitAverage(double a, double e, double inertia_exponent) {
  check_orbit(a, e);
  check_range("the exponent of the thermal inertia", inertia_exponent, 0, 1.5);
  const ThermalBody unit{
      .diameter = 1, .density = 1, .period = 1, .thermal_inertia = std::pow(a, -inertia_exponent)};
  const int count = static_cast<int>(std::clamp(std::ceil(4 / std::sqrt(1 - e)), 6.0, 64.0));
  root_mean_motion_ = std::sqrt(mean_motion(a));
  unit_drift_ = drift_scale(a, unit) / (count * (1 - e * e));
  unit_theta_ = thermal_parameter(a, unit, 1);
  unit_radius_ = scaled_radius(unit, 1);
  for (int j = 0; j < count; ++j) {
    const double c = std::cos((j + 0.5) * std::numbers::pi / count);
    const double u = (1 + e * c) / (1 - e * e);
    nodes_.push_back({std::pow(u, inertia_exponent - 1.5), 1 + e * c, 2 * c * c - 1 + e * c,
                      1 - c * c, c * (c + e)});
  }
}

double OrbitAverage::drift(const ThermalBody& body, SpinAxis spin) const {
  const double root_spin_rate = std::sqrt(spin_rate(body.period));
  const double theta = unit_theta_ * body.thermal_inertia;
  const double radius = unit_radius_ * body.diameter * body.density / body.thermal_inertia;
  const std::complex<double> daily = size_coefficients(radius * root_spin_rate) * root_spin_rate;
  const std::complex<double> yearly =
      size_coefficients(radius * root_mean_motion_) * root_mean_motion_;
  double sum = 0;
  for (const Node& node : nodes_) {
    const Lag day = lag(daily, theta * node.theta), year = lag(yearly, theta * node.theta);
    sum += -day.gamma1 * spin.z * node.zz + (year.gamma2 - day.gamma2) * spin.x * spin.y * node.xy +
           year.gamma1 * (spin.x * spin.x * node.xx + spin.y * spin.y * node.yy);
  }
  return unit_drift_ * sum / (body.diameter * body.density);
}

}  // namespace yarkocpp::thermal
