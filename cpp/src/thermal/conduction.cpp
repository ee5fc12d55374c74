#include "thermal/conduction.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace yarkocpp::thermal {
namespace {

using std::numbers::pi;

constexpr double kAuMetres = 149'597'870'700.0;
constexpr double kGmSunSi = 1.32712440018e20;
constexpr double kLuminosity = 3.828e26;
constexpr double kStefanBoltzmann = 5.670374419e-8;
constexpr double kLightSpeedSi = 299'792'458.0;
constexpr double kHour = 3600;
constexpr double kMegayear = 1e6 * 365.25 * 24 * kHour;

double absorbed_flux(double a, const ThermalBody& body) {
  return body.absorptivity * kLuminosity / (4 * pi * a * a * kAuMetres * kAuMetres);
}

}  // namespace

std::complex<double> size_coefficients(double scaled_radius) {
  const double x = std::numbers::sqrt2 * scaled_radius;
  if (x < 0.05) return {1 / x, x / 10};  // the closed form loses its digits here
  const std::complex<double> z(x / 2, x / 2);
  const std::complex<double> tanh = x > 60 ? 1.0 : std::tanh(z);
  return (z * z * tanh / (z - tanh) - 2.0) / x;
}

double mean_motion(double a) { return std::sqrt(kGmSunSi / std::pow(a * kAuMetres, 3)); }

double spin_rate(double period_hours) { return 2 * pi / (period_hours * kHour); }

double orbital_period_hours(double a) { return 2 * pi / (mean_motion(a) * kHour); }

double scaled_radius(const ThermalBody& body, double frequency) {
  return body.diameter / 2 * body.density * body.heat_capacity * std::sqrt(frequency) /
         body.thermal_inertia;
}

double thermal_parameter(double a, const ThermalBody& body, double frequency) {
  // The subsolar temperature has εσT⁴ = αF. The paper prints a factor 4 that it did not use.
  const double emission = body.emissivity * kStefanBoltzmann;
  const double temperature = std::pow(absorbed_flux(a, body) / emission, 0.25);
  return body.thermal_inertia * std::sqrt(frequency) / (emission * std::pow(temperature, 3));
}

double drift_scale(double a, const ThermalBody& body) {
  const double kappa =
      2 * absorbed_flux(a, body) / (3 * body.density * body.diameter * kLightSpeedSi);
  return 2 * kappa / mean_motion(a) * kMegayear / kAuMetres;
}

std::vector<double> inverse_distances(double e) {
  const int count = static_cast<int>(std::clamp(std::ceil(4 / std::sqrt(1 - e)), 6.0, 256.0));
  std::vector<double> values(count);
  for (int j = 0; j < count; ++j) {
    values[j] = (1 + e * std::cos((j + 0.5) * pi / count)) / (1 - e * e);
  }
  return values;
}

}  // namespace yarkocpp::thermal
