#include "thermal/checks.hpp"

#include <cstdio>
#include <stdexcept>
#include <string>

namespace yarkocpp::thermal {
namespace {

// Far wider than nature, yet narrow enough for single precision to hold every product of them.
constexpr double kSmallest = 1e-12;
constexpr double kLargest = 1e12;

void check_positive(const std::string& name, double value, double sigma = 0) {
  check_range(name.c_str(), value, kSmallest, kLargest);
  check_range(("the σ of " + name).c_str(), sigma, 0, kLargest);
}

}  // namespace

void check_range(const char* name, double value, double low, double high) {
  if (value >= low && value <= high) return;
  char message[160];
  std::snprintf(message, sizeof message, "%s must be from %g to %g, not %.9g", name, low, high,
                value);
  throw std::invalid_argument(message);
}

void check_orbit(double a, double e) {
  check_range("the semi-major axis (au)", a, 0.01, 1e5);
  check_range("the eccentricity", e, 0, 0.999999);
}

void check(const ThermalBody& body) {
  check_positive("the diameter", body.diameter);
  check_positive("the density", body.density);
  check_positive("the period", body.period);
  check_positive("the thermal inertia", body.thermal_inertia);
  check_positive("the heat capacity", body.heat_capacity);
  check_range("the obliquity (degrees)", body.obliquity, 0, 180);
  check_range("the spin longitude (degrees)", body.spin_longitude, -360, 360);
  check_range("the emissivity", body.emissivity, 1e-3, 1);
  check_range("the absorptivity", body.absorptivity, 1e-3, 1);
}

void check(const Population& population) {
  if (const auto& diameter = population.diameter) {
    check_positive("the diameter", diameter->value, diameter->sigma);
  } else if (const auto& magnitude = population.magnitude) {
    check_range("H", magnitude->value, -5, 45);
    check_range("the σ of H", magnitude->sigma, 0, 10);
  } else {
    throw std::invalid_argument("either a diameter or an absolute magnitude H is needed");
  }
  if (const auto& period = population.period) {
    check_positive("the period", period->value, period->sigma);
  }
  if (const auto& density = population.density) {
    check_positive("the density", density->median, density->sigma);
  }
  for (const LogNormal& density : population.class_density) {
    check_positive("the density of an albedo class", density.median, density.sigma);
  }
  const Gaussian& inertia = population.thermal_inertia;
  check_positive("the thermal inertia", inertia.value, inertia.sigma);
  check_range("the dark fraction", population.dark_fraction, 0, 1);
  check_range("the middle fraction", population.middle_fraction, 0,
              1 + 1e-9 - population.dark_fraction);
}

}  // namespace yarkocpp::thermal
