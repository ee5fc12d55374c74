#include "thermal/response.hpp"

#include <cmath>

#include "thermal/checks.hpp"
#include "thermal/conduction.hpp"

namespace yarkocpp::thermal {
namespace {

// The tables are read at the nearest entry. The draws spread over many entries, so the rounding
// averages out. Above R′ = e^9 the correction is below 1e-4; below e^-5 there is no drift left.
constexpr float kFineSteps = 128, kCoarseSteps = 4;
constexpr Axis kRadiusAxis{-5, 8, 113};

// From where the response goes as Θ to where it goes as 1/Θ, even at the perihelion.
Axis theta_axis(double e, float per_unit) {
  constexpr float kReach = 9;
  const double span = 2 * kReach - 1.5 * std::log(1 - e);
  return {-kReach, per_unit, 16 * static_cast<int>(std::ceil(span * per_unit / 16))};
}

std::vector<float> values_on(Axis axis) {
  std::vector<float> values(axis.count);
  const double ratio = std::exp(1.0 / axis.per_unit);
  double value = std::exp(axis.first);
  for (float& entry : values) {
    entry = static_cast<float>(value);
    value *= ratio;
  }
  return values;
}

std::vector<float> tabulate(const std::vector<float>& theta, const std::vector<double>& u,
                            std::complex<double> k) {
  std::vector<float> table(theta.size());
  const auto fill = YK_KERNEL(fill_response);
  fill(theta.data(), theta.size(), u.data(), u.size(), k.imag(), k.real(), table.data());
  return table;
}

std::vector<float> tabulate_correction(Axis theta_axis, const std::vector<double>& u) {
  const std::vector<float> theta = values_on(theta_axis);
  const std::vector<float> large = tabulate(theta, u, kLargeBody);
  std::vector<float> table;
  table.reserve(kRadiusAxis.count * theta.size());
  for (const float radius : values_on(kRadiusAxis)) {
    std::vector<float> row = tabulate(theta, u, size_coefficients(radius));
    for (std::size_t k = 0; k < row.size(); ++k) row[k] -= large[k];
    table.insert(table.end(), row.begin(), row.end());
  }
  return table;
}

}  // namespace

Response::Response(double a, double e, bool finite_size) {
  check_orbit(a, e);
  const ThermalBody unit{.diameter = 1, .density = 1, .period = 1, .thermal_inertia = 1};
  recipe_.log_unit_drift = std::log(drift_scale(a, unit));
  recipe_.log_unit_theta = std::log(thermal_parameter(a, unit, spin_rate(unit.period)));
  recipe_.log_unit_radius = std::log(scaled_radius(unit, spin_rate(unit.period)));

  const std::vector<double> u = inverse_distances(e);
  recipe_.theta = theta_axis(e, kFineSteps);
  large_body_ = tabulate(values_on(recipe_.theta), u, kLargeBody);
  recipe_.response = large_body_.data();
  if (!finite_size) return;
  recipe_.radius = kRadiusAxis;
  recipe_.coarse_theta = theta_axis(e, kCoarseSteps);
  size_correction_ = tabulate_correction(recipe_.coarse_theta, u);
  recipe_.size_correction = size_correction_.data();
}

}  // namespace yarkocpp::thermal
