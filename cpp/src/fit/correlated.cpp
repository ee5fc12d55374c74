#include "fit/correlated.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "fit/correlated_tree.hpp"

namespace yarkocpp {
namespace {

constexpr int kMostRounds = 60;
constexpr double kSettled = 0.01;  // a round's change of the solution, in σ
// The pooled own scale counts as this many residuals, so that a few cannot raise it far.
constexpr double kPriorResiduals = 10;
// Without a visit, the others' weights change too. That is followed for the few that matter most,
// unless the S/N is that of no signal to begin with, or beyond doubt even without them.
constexpr int kVisitsRefitted = 3;
constexpr double kNoSignal = 2, kBeyondDoubt = 8;
constexpr double kLeastShare = 0.01;  // of the variance, for a term's own tails to count

template <class Tree, class Function>
void for_each_term(Tree& tree, Function function) {
  for (Term& term : tree.rows) function(term);
  for (auto& level : tree.nodes) std::ranges::for_each(level, function);
}

// The own scale that the residuals ask for, given the freedom that the other terms leave them.
template <class Tree>
double own_factor_of(const Tree& tree) {
  double squares = 0, freedom = kPriorResiduals;
  for (const auto& row : tree.rows) {
    if (row.keeps_scale) continue;
    squares += row.precision * row.mean * row.mean;
    freedom += 1 - row.precision * row.variance;
  }
  const double variance = (squares * tree.own_factor * tree.own_factor + kPriorResiduals) / freedom;
  return std::sqrt(std::max(variance, 1.0));
}

// Variational Bayes: in turn, the solution for given precisions and their expectations for it.
template <class Tree>
void settle(Tree& tree, const Tails& tails, const ErrorModel& errors) {
  const auto nothing = [](const auto&, const auto&) {};
  tree.solve();
  tree.estimate_terms(nothing);
  for (int round = 0; round < kMostRounds && std::isfinite(errors.dof); ++round) {
    const typename Tree::Form before = tree.solution().negated;
    const double factor = tree.own_factor;
    tree.own_factor = own_factor_of(tree);
    const double shrink = factor / tree.own_factor;
    for (auto& row : tree.rows) {
      if (!row.keeps_scale) row.mean *= shrink;
    }
    for_each_term(tree, [&](Term& term) { term.precision = tails.expected_precision(term); });
    tree.solve();
    tree.estimate_terms(nothing);
    const double change = tree.length_in_sigmas(tree.solution().negated - before);
    if (change < kSettled && std::abs(shrink - 1) < kSettled) break;
  }
}

// After `settle`. The curvature at the solution is too sure of itself where a term could be wild.
template <class Tree>
typename Tree::Solution with_tails(Tree tree, const Tails& tails, const ErrorModel& errors) {
  typename Tree::Solution solution = tree.solution();
  if (!std::isfinite(errors.dof)) return solution;
  for_each_term(tree, [&](Term& term) { term.precision = tails.matching_precision(term); });
  tree.solve();
  solution.root = tree.solution().root;
  return solution;
}

template <class Tree>
class Scrutineer {
 public:
  Scrutineer(Tree& tree, const Tails& tails, const ErrorModel& errors, const Claim& claim)
      : tree_(tree), tails_(tails), errors_(errors), form_(tree.parameter(claim.column)) {
    form_ = -form_;
    form_[Tree::kResidual] = claim.value;
  }

  Scrutiny run(const typename Tree::Solution& solution) {
    const Estimate whole = estimate(solution);
    if (whole.value < 0) form_ = -form_;
    Scrutiny out{false_alarm(whole.sigma), without_each_visit(whole.sigma)};
    for (Estimate& each : out.without_visit) each.value *= whole.value < 0 ? -1 : 1;
    return out;
  }

 private:
  Estimate estimate(const typename Tree::Solution& solution) const {
    return {form_.dot(solution.negated), std::sqrt(solution.variance(form_))};
  }

  // Under a flat prior, the posterior's tail beyond 0 is the chance sought. To a Gaussian's tail,
  // each term that matters adds what its own would.
  double false_alarm(double sigma) {
    const Estimate linear = estimate(tree_.solution());
    const double variance = linear.sigma * linear.sigma;
    const auto& root = tree_.solution().root;
    const typename Tree::Form gain = root.transpose().lazyProduct((root * form_).eval());
    const double gaussian = Tails::normal_tail(linear.value / sigma);
    double chance = gaussian;
    tree_.estimate_terms([&](const Term& term, const typename Tree::Form& form) {
      const double covariance = gain.dot(form);
      if (!(covariance * covariance > kLeastShare * variance * term.variance)) return;
      const double with_term =
          tails_.chance_below_zero(term, linear.value, variance, covariance, sigma * sigma);
      chance += std::max(with_term - gaussian, 0.0);
    });
    return std::min(2 * chance, 1.0);
  }

  std::vector<Estimate> without_each_visit(double sigma) const {
    const Estimate linear = estimate(tree_.solution());
    std::vector<Estimate> found;
    for (const auto& solution : tree_.without_each_visit()) {
      found.push_back(estimate(solution));
      found.back().sigma *= sigma / linear.sigma;
    }
    if (linear.value < kNoSignal * sigma) return found;
    const auto snr = [&](int visit) { return found[visit].value / found[visit].sigma; };
    std::vector<int> visits(found.size());
    std::iota(visits.begin(), visits.end(), 0);
    std::ranges::stable_sort(visits, {}, snr);
    visits.resize(std::min<std::size_t>(visits.size(), kVisitsRefitted));
    for (const int visit : visits) {
      if (snr(visit) >= kBeyondDoubt) break;
      Tree rest = tree_;
      std::erase_if(rest.rows, [&](const auto& row) { return tree_.visit_of(row) == visit; });
      settle(rest, tails_, errors_);
      found[visit] = estimate(with_tails(std::move(rest), tails_, errors_));
    }
    return found;
  }

  Tree& tree_;
  const Tails& tails_;
  const ErrorModel& errors_;
  typename Tree::Form form_;  // of the parameter, with the sign that makes it positive
};

template <class Tree>
CorrelatedSolution solve_with(Tree tree, int unknowns, const ErrorModel& errors,
                              const std::optional<Claim>& claim) {
  const Tails tails(errors.dof);
  settle(tree, tails, errors);
  const auto solution = with_tails(tree, tails, errors);

  CorrelatedSolution out;
  for (int i = 0; i < unknowns; ++i) {
    out.correction[i] = -tree.parameter(i).dot(solution.negated);
    for (int j = 0; j < unknowns; ++j) {
      out.covariance[i][j] =
          (solution.root * tree.parameter(i)).dot(solution.root * tree.parameter(j));
    }
  }
  out.correction_in_sigmas = tree.length_in_sigmas(solution.negated);
  for (const Term& row : tree.rows) out.terms[0].push_back({row.mean, row.variance});
  for (int level = 0; level < 3; ++level) {
    for (const Term& node : tree.nodes[level]) {
      out.terms[level + 1].push_back({node.mean, node.variance});
    }
  }
  if (claim) out.scrutiny = Scrutineer(tree, tails, errors, *claim).run(solution);
  return out;
}

bool agrees(std::size_t optical, const Model& model, const ErrorModel& errors) {
  std::size_t members = optical + model.radar.size();
  if (model.optical.size() != optical || errors.own_scale.size() != optical ||
      model.whitened.size() != optical + members || model.design.size() != optical + members) {
    return false;
  }
  for (int lowest = -1; const ErrorLevel& level : errors.levels) {
    const auto exists = [&](int g) { return lowest <= g && g < std::ssize(level.scale); };
    if (level.group.size() != members || !std::ranges::all_of(level.group, exists)) return false;
    members = level.scale.size(), lowest = 0;
  }
  return errors.dof > 2;
}

}  // namespace

CorrelatedSolution solve_correlated(std::span<const OpticalObservation> optical, const Model& model,
                                    int unknowns, const ErrorModel& errors,
                                    const std::optional<Claim>& claim) {
  if (unknowns < 1 || unknowns > kMaxColumns || !agrees(optical.size(), model, errors) ||
      (claim && !(0 <= claim->column && claim->column < unknowns))) {
    throw std::invalid_argument("the error model does not match the observations");
  }
  // The orbit and A2 are nearly all the work, and the narrower tree does them twice as fast.
  constexpr int kNarrow = 8, kWide = (kMaxColumns + 2) / 2 * 2;
  if (unknowns < kNarrow) {
    return solve_with(ErrorTree<kNarrow>(optical, model, unknowns, errors), unknowns, errors,
                      claim);
  }
  return solve_with(ErrorTree<kWide>(optical, model, unknowns, errors), unknowns, errors, claim);
}

}  // namespace yarkocpp
