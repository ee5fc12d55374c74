// The signed drift of a body that is partly known, and what a measured drift says of that body.
//
// Beyond the model of Y_M, the spin axis may point anywhere, the thermal inertia varies with
// temperature, the body's size is finite, and the model itself errs. See docs/inference.md.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "yarkocpp/thermal.hpp"

namespace yarkocpp::thermal {

// A spin axis in ecliptic coordinates, and the orbit that it is referred to. Angles in degrees.
struct Pole {
  double longitude = 0, latitude = 0;
  double sigma = 0;  // in each direction on the sky
  double inclination = 0;
  std::optional<double> node, perihelion;  // if unknown: any
};

struct Prior {
  Population population;            // its thermal inertia is that at 1 au
  std::optional<Gaussian> density;  // a measurement, which replaces the population's
  // If set, the conductivity is log-uniform, and replaces the population's thermal inertia.
  bool any_conductivity = false;
  // With neither, obliquities are those observed among near-Earth asteroids. With both, the pole
  // gives only the axis's longitude.
  std::optional<Gaussian> obliquity;
  std::optional<Pole> pole;
  double inertia_exponent = 0.75;  // Γ ∝ r^−exponent
  double model_error = 0.15;       // the σ of ln(true drift / modelled drift)
};

struct Draw {
  double diameter, density, period, thermal_inertia, obliquity, spin_longitude;
  double dadt;   // with the model's error
  double slope;  // ∂ ln |da/dt| / ∂ ln Γ; found for a posterior only
};

std::vector<Draw> draw_prior(double a, double e, const Prior& prior, int count, std::uint64_t seed);

// The chance that measuring one of these drifts, with the σ of `measured`, gives less than its
// value.
double share_below(std::span<const double> drifts, Gaussian measured);

struct Posterior {
  std::vector<Draw> draws;  // of equal weight; none if no body of the prior drifts as measured
  double effective_draws = 0;
};

// Importance sampling, until the draws are worth `count` independent ones or `most` are made.
Posterior draw_posterior(double a, double e, Gaussian drift, const Prior& prior, int count,
                         std::int64_t most, std::uint64_t seed);

}  // namespace yarkocpp::thermal
