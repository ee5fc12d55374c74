// The vectorised, single-precision loops of the Monte Carlo. Arrays come in multiples of 16.
#pragma once

#include <cstdint>

#include "simd/dispatch.hpp"

namespace yarkocpp {
namespace thermal {

inline constexpr int kBatch = 256;

// The midpoints of `count` (a power of two) strata of equal probability, shuffled by `key`.
struct Strata {
  int count;
  std::uint64_t key;
};

// Evenly spaced values of a logarithm: the axis of a look-up table.
struct Axis {
  float first, per_unit;
  int count;
};

// The logarithms of a batch of bodies, in the units of the public header.
struct alignas(64) Batch {
  float log_diameter[kBatch];
  float log_drift[kBatch];  // |da/dt| with the spin axis normal to the orbit
  int count;                // how many of these are draws
};

// How a batch is made: kBatch values of each random quantity, and the drift as a function of them.
struct Recipe {
  const float* log_size;    // the diameter, at albedo 1 if there is a `log_albedo`
  const float* log_albedo;  // null if the diameter is measured
  const float* log_period;  // null if the period follows from the diameter
  const float* log_inertia;
  const float* density_deviate;
  float log_density_mean, log_density_sigma;

  // ln of the drift scale, of Θ and of R′ when diameter, density, period and inertia are all 1.
  float log_unit_drift, log_unit_theta, log_unit_radius;
  Axis theta;
  const float* response;  // [theta]: ln of the orbit's mean of −γ1 a/r, for a large body
  Axis radius, coarse_theta;
  const float* size_correction;  // [radius][coarse_theta]: what a finite size adds; may be null
};

}  // namespace thermal

// A Gaussian.
YK_DECLARE_KERNEL(void fill_normal(thermal::Strata strata, float mean, float sigma, float* out))
// ln of a Gaussian without the share `cut` of it that lies below zero.
YK_DECLARE_KERNEL(void fill_log_positive(thermal::Strata strata, float mean, float sigma, float cut,
                                         float* out))
// ln of the albedo of one class.
YK_DECLARE_KERNEL(void fill_log_albedo(thermal::Strata strata, float floor, float width, float tail,
                                       float* out))
// For each Θ, ln of the mean of −γ1 u over the `nodes` values u = a/r.
YK_DECLARE_KERNEL(void fill_response(const float* theta, int count, const double* u, int nodes,
                                     float k1, float k2, float* out))
YK_DECLARE_KERNEL(void fill_batch(const thermal::Recipe& recipe, thermal::Batch& batch))
// Counts the first `count` values of an array of a batch in the bins of a LogHistogram.
YK_DECLARE_KERNEL(void tally(const float* log_values, int count, std::uint32_t* bins))

}  // namespace yarkocpp
