#include "thermal/population.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "thermal/checks.hpp"

namespace yarkocpp {
namespace thermal {
namespace {

double normal_cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

}  // namespace

int pick_class(const Population& population, double uniform) {
  const double pick = uniform - population.dark_fraction;
  return pick < 0 ? 0 : pick < population.middle_fraction ? 1 : 2;
}

double modelled_period(double diameter) {
  return kTypicalPeriod * std::pow(std::min(1.0, diameter / kSpinBarrierDiameter), 2);
}

Gaussian log_white_diameter(Gaussian magnitude) {
  constexpr double kDiameterAtZeroMagnitude = 1'329'000;
  constexpr double kPerMagnitude = std::numbers::ln10 / 5;
  return {std::log(kDiameterAtZeroMagnitude) - kPerMagnitude * magnitude.value,
          kPerMagnitude * magnitude.sigma};
}

Gaussian log_density(const Population& population, int albedo_class) {
  const LogNormal density = population.density.value_or(population.class_density[albedo_class]);
  const double ratio = density.sigma / density.median;
  return {std::log(density.median), std::sqrt(std::log((1 + std::hypot(1, 2 * ratio)) / 2))};
}

double normal_quantile(double probability) {
  // Newton's method on ln Φ, which is concave: from the left of the root it cannot overshoot.
  const double tail = std::min(probability, 1 - probability);
  double z = -std::sqrt(-2 * std::log(tail));
  for (int step = 0; step < 6; ++step) {
    const double cdf = normal_cdf(z);
    z -= std::log(cdf / tail) * cdf * std::sqrt(2 * std::numbers::pi) * std::exp(z * z / 2);
  }
  return probability < 0.5 ? z : -z;
}

double negative_share(Gaussian gaussian) {
  return gaussian.sigma > 0 ? normal_cdf(-gaussian.value / gaussian.sigma) : 0;
}

double positive_quantile(Gaussian gaussian, double probability) {
  const double cut = negative_share(gaussian);
  return gaussian.value + gaussian.sigma * normal_quantile(cut + (1 - cut) * probability);
}

}  // namespace thermal

ThermalBody draw_body(const Population& population, std::uint64_t seed) {
  using namespace thermal;
  check(population);
  Random random(seed);
  const auto positive = [&](Gaussian x) { return positive_quantile(x, random.uniform()); };
  const auto log_normal = [&](Gaussian log) {
    return std::exp(log.value + log.sigma * normal_quantile(random.uniform()));
  };
  const int albedo_class = pick_class(population, random.uniform());

  ThermalBody body;
  if (population.diameter) {
    body.diameter = positive(*population.diameter);
  } else {
    const double albedo = kAlbedoClasses[albedo_class].albedo(random.uniform());
    body.diameter = log_normal(log_white_diameter(*population.magnitude)) / std::sqrt(albedo);
  }
  body.period = population.period ? positive(*population.period) : modelled_period(body.diameter);
  body.density = log_normal(log_density(population, albedo_class));
  body.thermal_inertia = positive(population.thermal_inertia);
  body.obliquity = std::acos(2 * random.uniform() - 1) * 180 / std::numbers::pi;
  body.spin_longitude = 360 * random.uniform();
  return body;
}

}  // namespace yarkocpp
