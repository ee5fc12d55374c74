#include "fit/corrector.hpp"

#include <algorithm>

#include "fit/outliers.hpp"

namespace yarkocpp {
namespace {

using Outliers = CorrectionOptions::Outliers;

// Lengths of corrections are measured in the asteroid's distance and in this speed, au/d.
constexpr double kTypicalSpeed = 0.01;
constexpr double kWidestRadius = 0.7;
constexpr double kLinearLength = 1e-5;  // its square is far below any observation's σ

Gradient metric_of(const Model& model) {
  double nearest = HUGE_VAL;
  for (const OpticalPrediction& p : model.optical) nearest = std::min(nearest, p.distance);
  const double per_au = std::isfinite(nearest) ? 1 / nearest : 1, per_speed = 1 / kTypicalSpeed;
  return {per_au, per_au, per_au, per_speed, per_speed, per_speed};
}

class Corrector {
 public:
  Corrector(Evaluator& evaluator, const Arc& arc, const CorrectionOptions& options)
      : evaluator_(evaluator), arc_(arc), options_(options) {}

  std::optional<Solution> run(const Orbit& start) {
    Model model;
    if (!evaluator_.evaluate(arc_, start, &options_.solve, model) || !choose_observations(model)) {
      return std::nullopt;
    }
    // In a curved valley a good step often lands on the valley's side, and the next comes down
    // again. So a few steps may fail to beat the best orbit before we return to it and tread
    // shorter.
    constexpr int kMostExcursions = 2;
    Solution best = linearise(start, std::move(model));
    std::optional<Solution> excursion;
    int excursions = 0;
    double radius = kWidestRadius, departure = 0;
    for (int iteration = 0; iteration < options_.max_iterations && !best.converged; ++iteration) {
      const Solution& from = excursion ? *excursion : best;
      const Gradient metric = metric_of(from.model);
      const Gradient step = from.equations.correction_within(metric, radius);
      if (!excursion) departure = scaled_length(step, metric);
      std::optional<Solution> next =
          evaluate(corrected(evaluator_.system(), arc_, from.orbit, options_.solve, step));
      if (next && improves(*next, best)) {
        best = std::move(*next);
        radius = std::min(kWidestRadius, 2 * radius);
      } else if (next && excursions < kMostExcursions) {
        excursion = std::move(next);
        ++excursions;
        continue;
      } else {
        radius = departure / 4;
        best.stalled = !(radius > 1e-14);
        if (best.stalled) break;
      }
      excursion.reset();
      excursions = 0;
    }
    return best;
  }

 private:
  // An orbit that hits the Earth a little early may miss its last observations; it must reach most.
  bool choose_observations(const Model& model) {
    for (int index = 0; index < arc_.size(); ++index) first_weights_.push_back(arc_.usable(index));
    for (const int index : options_.doubted) first_weights_.at(index) = 0;
    int usable = 0, missed = 0;
    for (int index = 0; index < arc_.size(); ++index) {
      usable += first_weights_[index] > 0;
      missed += first_weights_[index] > 0 && !reached(arc_, model, index);
    }
    return usable > 2 * missed;
  }

  std::optional<Solution> evaluate(const Orbit& orbit) {
    Model model;
    if (!evaluator_.evaluate(arc_, orbit, &options_.solve, model)) return std::nullopt;
    return linearise(orbit, std::move(model));
  }

  // Outliers are judged afresh about each orbit, so the result does not depend on the way there.
  Solution linearise(const Orbit& orbit, Model model) {
    std::vector<double> weights = first_weights_;
    std::vector<bool> eligible(arc_.size());
    for (int index = 0; index < arc_.size(); ++index) {
      eligible[index] = arc_.usable(index) && reached(arc_, model, index);
      weights[index] *= eligible[index];
    }
    NormalEquations equations(arc_, model, unknowns(), weights, prior_about(orbit));
    if (options_.outliers == Outliers::soften) soften_outliers(arc_, equations);
    if (options_.outliers == Outliers::reject) select(eligible, equations);

    const double sigmas = equations.correction_in_sigmas();
    const bool linear = scaled_length(equations.correction(), metric_of(model)) < kLinearLength;
    const bool converged = sigmas < options_.enough * (linear ? 1 : 0.3);
    return {orbit, std::move(model), std::move(equations), converged, converged && linear};
  }

  // A borderline observation can flip the selection from one orbit to the next. Then it is frozen.
  void select(const std::vector<bool>& eligible, NormalEquations& equations) {
    constexpr int kMostSelections = 6;
    if (selections_ < kMostSelections) {
      reject_outliers(arc_, eligible, options_.reject_chi2, options_.recover_chi2, equations);
      selections_ += equations.correction_in_sigmas() < 10;
      selection_ = equations.weights();
      return;
    }
    for (int index = 0; index < arc_.size(); ++index) {
      equations.set_weight(index, selection_[index] * eligible[index]);
    }
    equations.solve();
  }

  // Both orbits are judged on the observations that the better-known one uses.
  bool improves(const Solution& next, const Solution& best) const {
    double gain = prior_cost(best.orbit) - prior_cost(next.orbit), total = 0;
    for (int index = 0; index < arc_.size(); ++index) {
      if (best.equations.weights()[index] == 0) continue;
      if (!reached(arc_, next.model, index)) return false;
      const double before = cost(best.model, index);
      gain += before - cost(next.model, index);
      total += before;
    }
    // At the minimum, rounding in the integration can outweigh what is left to gain.
    return gain > 0 || (next.converged && gain > -1e-3 * total - 1);
  }

  double cost(const Model& model, int index) const {
    const double squared = squared_residual(arc_, model.whitened, index);
    return options_.outliers == Outliers::soften ? huber_cost(squared) : squared;
  }

  Prior prior_about(const Orbit& orbit) const {
    Prior prior;
    for (int column = 6; column < unknowns(); ++column) {
      const Parameter parameter = options_.solve[column - 6];
      if (options_.prior_sigma[parameter] == 0) continue;
      prior.expected[column] = -orbit.parameters[parameter];
      prior.inverse_sigma[column] = 1 / options_.prior_sigma[parameter];
    }
    return prior;
  }

  double prior_cost(const Orbit& orbit) const {
    const Prior prior = prior_about(orbit);
    return std::pow(scaled_length(prior.expected, prior.inverse_sigma), 2);
  }

  int unknowns() const { return 6 + static_cast<int>(options_.solve.size()); }

  Evaluator& evaluator_;
  const Arc& arc_;
  const CorrectionOptions& options_;
  std::vector<double> first_weights_, selection_;
  int selections_ = 0;
};

}  // namespace

std::optional<Solution> correct(Evaluator& evaluator, const Arc& arc, const Orbit& start,
                                const CorrectionOptions& options) {
  return Corrector(evaluator, arc, options).run(start);
}

Orbit corrected(const SolarSystem& system, const Arc& arc, const Orbit& orbit,
                const std::vector<Parameter>& solve, const Gradient& correction) {
  constexpr double kManyMonths = 300;
  Orbit out = orbit;
  for (int k = 0; k < 6; ++k) out.state[k] += correction[k];
  for (std::size_t k = 0; k < solve.size(); ++k) out.parameters[solve[k]] += correction[6 + k];
  if (arc.optical.empty() ||
      std::abs(arc.time(arc.optical_count() - 1) - arc.time(0)) < kManyMonths) {
    return out;
  }
  // Over revolutions, what must follow the linear model is the mean motion, not the velocity: its
  // second-order error grows with time. So the speed is set to give the predicted mean motion.
  const Motion sun = system.motion(kSun, orbit.epoch);
  const Motion before = motion_of(orbit.state) - sun, after = motion_of(out.state) - sun;
  const Motion change = after - before;
  const double r = norm(before.position);
  const double binding = 2 * kGmSun / r - dot(before.velocity, before.velocity);  // GM/a ∝ n^(2/3)
  const double gained = -2 * kGmSun / (r * r * r) * dot(before.position, change.position) -
                        2 * dot(before.velocity, change.velocity);
  if (!(std::abs(gained) < binding / 2)) return out;
  const double wanted = binding * std::pow(1 + 1.5 * gained / binding, 2.0 / 3);
  const double ratio =
      (2 * kGmSun / norm(after.position) - wanted) / dot(after.velocity, after.velocity);
  if (ratio > 0.5)
    out.state = state_of(sun + Motion{after.position, std::sqrt(ratio) * after.velocity});
  return out;
}

}  // namespace yarkocpp
