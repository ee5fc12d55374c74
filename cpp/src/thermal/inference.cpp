// What a measured drift says of the body.
//
// With c the cosine of the obliquity, and averaged over the spin axis's longitude,
//   da/dt = Y c − S (1 − c²),
// where Y is the diurnal drift at obliquity 0 and S is half of the same expression with the
// orbital period in place of the day. Each draw takes a true drift from the measurement's
// Gaussian and solves for c. As c is uniform beforehand, a solution weighs 1/|d(da/dt)/dc|.
#include <algorithm>
#include <cmath>

#include "thermal/checks.hpp"
#include "thermal/conduction.hpp"
#include "thermal/histogram.hpp"
#include "thermal/sampler.hpp"
#include "yarkocpp/thermal.hpp"

namespace yarkocpp {
namespace {

using namespace thermal;

constexpr double kTail = 0.02;
constexpr int kErrorStrata = 16'384;

struct Weights {
  double prograde = 0, retrograde = 0;
};

Weights weigh_obliquities(double diurnal, double seasonal, double drift) {
  const double discriminant = diurnal * diurnal + 4 * seasonal * (seasonal + drift);
  if (discriminant < 0) return {};
  const double slope = std::sqrt(discriminant);
  // The slope vanishes where the two solutions meet; unbounded, one draw there could outweigh all.
  const double weight = 1 / std::max(slope, 0.02 * seasonal);
  const double upper = 2 * (seasonal + drift) / (diurnal + slope);
  Weights weights;
  if (std::abs(upper) <= 1) (upper < 0 ? weights.retrograde : weights.prograde) = weight;
  if (diurnal + slope <= 2 * seasonal) weights.retrograde += weight;  // the lower solution
  return weights;
}

}  // namespace

InferenceSummary infer_from_drift(double a, double e, Gaussian drift,
                                  const SamplingOptions& options) {
  check_range("the drift (au/My)", drift.value, -1e12, 1e12);
  check_range("the σ of the drift (au/My)", drift.sigma, 0, 1e12);
  const Response response(a, e, options.finite_size);
  SamplingOptions yearly = options;
  yearly.population.period = Gaussian{orbital_period_hours(a), 0};
  Sampler days(options, kTail), years(yearly, kTail);  // one seed, so the same bodies
  Random random(~options.seed);
  Deck true_drifts = Deck::normal({kErrorStrata, random.bits()}, drift);

  LogHistogram<double> density, inertia;
  double total = 0, squares = 0, retrograde = 0;
  for (Batch day, year; days.next(response, day) && years.next(response, year);) {
    true_drifts.cut(random);
    const float* true_drift = true_drifts.deal();
    for (int k = 0; k < day.count; ++k) {
      const Weights weights = weigh_obliquities(std::exp(day.log_drift[k]),
                                                std::exp(year.log_drift[k]) / 2, true_drift[k]);
      const double weight = weights.prograde + weights.retrograde;
      if (weight == 0) continue;
      density.add(day.log_density[k], weight);
      inertia.add(day.log_inertia[k], weight);
      total += weight;
      squares += weight * weight;
      retrograde += weights.retrograde;
    }
  }
  if (!(total > 0 && std::isfinite(squares))) return {};
  return {total * total / squares, retrograde / total, density.percentiles(),
          inertia.percentiles()};
}

}  // namespace yarkocpp
