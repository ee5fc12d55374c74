#include "yarkocpp/fit.hpp"

#include <algorithm>
#include <stdexcept>

#include "fit/corrector.hpp"
#include "yarkocpp/errors.hpp"

namespace yarkocpp {
namespace {

// Ends the arc at the observations that are not doubted, and marks those. Far beyond them, as at a
// mistyped year, the orbit is so uncertain that any position would seem to fit and be recovered.
std::vector<bool> set_horizon(const std::vector<int>& doubted, Arc& arc) {
  constexpr double kMarginDays = 365;
  std::vector<bool> trusted(arc.size(), true);
  for (const int index : doubted) {
    if (index < 0 || index >= arc.optical_count()) {
      throw std::invalid_argument("`doubted` names an observation that does not exist");
    }
    trusted[index] = false;
  }
  arc.horizon_first = HUGE_VAL, arc.horizon_last = -HUGE_VAL;
  for (int index = 0; index < arc.size(); ++index) {
    if (!trusted[index]) continue;
    arc.horizon_first = std::min(arc.horizon_first, arc.time(index) - kMarginDays);
    arc.horizon_last = std::max(arc.horizon_last, arc.time(index) + kMarginDays);
  }
  if (arc.horizon_first > arc.horizon_last) {
    throw std::invalid_argument("there are no observations to fit");
  }
  return trusted;
}

// Weighted by 1/(σ_α² + σ_δ²) (Milani and Gronchi 2010), and rounded so that a Julian date holds it
// exactly.
double mean_epoch(const Arc& arc, const std::vector<bool>& trusted, double otherwise) {
  double moment = 0, total = 0, first = HUGE_VAL, last = -HUGE_VAL;
  for (int index = 0; index < arc.optical_count(); ++index) {
    const OpticalObservation& o = arc.optical[index].observation;
    if (!o.usable || !trusted[index]) continue;
    const double weight = 1 / (o.sigma_ra * o.sigma_ra + o.sigma_dec * o.sigma_dec);
    moment += weight * o.time, total += weight;
    first = std::min(first, o.time), last = std::max(last, o.time);
  }
  return total > 0 ? std::floor(std::clamp(moment / total, first, last) * 0x1p16) / 0x1p16
                   : otherwise;
}

// Puts the last, linear correction into the residuals and the predictions.
void settle(const Arc& arc, const std::vector<double>& residuals, Model& model) {
  for (int index = 0; index < arc.size(); ++index) {
    const int row = arc.first_row(index);
    const double first = residuals[row] - model.whitened[row];
    if (arc.is_radar(index)) {
      const int k = index - arc.optical_count();
      model.radar[k].residual += first * arc.radar[k].sigma;
      model.radar[k].computed -= first * arc.radar[k].sigma;
      continue;
    }
    OpticalPrediction& p = model.optical[index];
    const ErrorEllipse ellipse(arc.optical[index].observation, p);
    const double second = residuals[row + 1] - model.whitened[row + 1];
    const double ra = ellipse.ra * first, dec = ellipse.mixed * first + ellipse.dec * second;
    p.residual_ra += ra, p.ra -= ra / arc.optical[index].cos_dec;
    p.residual_dec += dec, p.dec -= dec;
  }
  model.whitened = residuals;
}

// A caller's stricter threshold rejects sound observations too, and those do not count.
bool is_poor(const Arc& arc, const FitResult& fit) {
  constexpr double kAbsurdRms = 10, kMissedChi2 = 10;
  int usable = 0, missed = 0;
  for (int index = 0; index < arc.size(); ++index) {
    usable += arc.usable(index);
    missed += arc.usable(index) && !fit.used[index] && !(fit.chi2_each[index] <= kMissedChi2);
  }
  return !(fit.rms <= kAbsurdRms) || 3 * missed > usable;
}

FitResult summarise(const Evaluator& evaluator, const Arc& arc, const FitOptions& options,
                    Solution solution) {
  const NormalEquations& equations = solution.equations;
  FitResult out;
  out.orbit = solution.orbit;
  out.converged = solution.converged;
  out.stop_reason = solution.converged ? StopReason::converged
                    : solution.stalled ? StopReason::stalled
                                       : StopReason::iteration_limit;
  out.propagations = evaluator.propagations();
  out.model = std::move(solution.model);
  if (solution.correction_is_linear) {
    out.orbit =
        corrected(evaluator.system(), arc, out.orbit, options.solve, equations.correction());
    settle(arc, equations.residuals(), out.model);
  }
  int rows = 0;
  for (int index = 0; index < arc.size(); ++index) {
    const bool used = equations.weights()[index] > 0;
    out.used.push_back(used);
    out.chi2_each.push_back(reached(arc, out.model, index) ? equations.chi2(index) : NAN);
    if (!used) continue;
    out.chi2 += squared_residual(arc, out.model.whitened, index);
    rows += arc.row_count(index);
  }
  if (rows < equations.unknowns()) {
    throw OrbitError("fewer measurements fit than there are unknowns");
  }
  out.rms = std::sqrt(out.chi2 / rows);
  out.poor = is_poor(arc, out);
  out.variance_factor = variance_factor(out.chi2, rows, equations.unknowns());
  out.covariance = equations.covariance();
  for (Gradient& row : out.covariance) {
    for (double& entry : row) entry *= out.variance_factor;
  }
  return out;
}

}  // namespace

double variance_factor(double chi2, double residuals, double unknowns) {
  return std::max(chi2, residuals) / std::max(residuals - unknowns, 1.0);
}

FitResult fit_orbit(const Ephemeris& ephemeris, const Astrometry& astrometry, const Orbit& start,
                    const FitOptions& options) {
  Arc arc(ephemeris.bodies(), astrometry);
  const std::vector<bool> trusted = set_horizon(options.doubted, arc);
  Evaluator evaluator(ephemeris, options.dynamics);
  CorrectionOptions correction;
  correction.solve = options.solve;
  if (options.reject_outliers) correction.outliers = CorrectionOptions::Outliers::reject;
  correction.reject_chi2 = options.reject_chi2;
  correction.recover_chi2 = options.recover_chi2;
  correction.doubted = options.doubted;
  correction.max_iterations = options.max_iterations;

  const auto moved =
      evaluator.moved_to(start, options.epoch.value_or(mean_epoch(arc, trusted, start.epoch)));
  auto solution = moved ? correct(evaluator, arc, *moved, correction) : std::nullopt;
  if (!solution) throw OrbitError("the starting orbit cannot be followed across the observations");
  return summarise(evaluator, arc, options, std::move(*solution));
}

}  // namespace yarkocpp
