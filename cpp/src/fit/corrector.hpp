// Differential correction: Gauss-Newton steps inside a trust region.
#pragma once

#include <optional>

#include "fit/evaluator.hpp"
#include "fit/normal_equations.hpp"

namespace yarkocpp {

struct CorrectionOptions {
  enum class Outliers { keep, soften, reject };

  std::vector<Parameter> solve;
  // σ about zero of each solved parameter; 0 leaves it free.
  Parameters prior_sigma{};
  Outliers outliers = Outliers::keep;
  double reject_chi2 = 0, recover_chi2 = 0;
  std::vector<int> doubted;  // as in FitOptions
  double enough = 0.1;       // the correction, in σ, at which to stop
  int max_iterations = 30;
};

// An orbit with the linear problem about it.
struct Solution {
  Orbit orbit;
  Model model;
  NormalEquations equations;  // refers to the arc
  bool converged = false;
  // Whether the remaining correction is small enough to apply without another propagation.
  bool correction_is_linear = false;
  bool stalled = false;  // no step from here, however short, improved it
};

// Nothing if `start` does not reach the observations.
std::optional<Solution> correct(Evaluator& evaluator, const Arc& arc, const Orbit& start,
                                const CorrectionOptions& options);

// `orbit` plus a correction to its state and to the parameters `solve`.
Orbit corrected(const SolarSystem& system, const Arc& arc, const Orbit& orbit,
                const std::vector<Parameter>& solve, const Gradient& correction);

}  // namespace yarkocpp
