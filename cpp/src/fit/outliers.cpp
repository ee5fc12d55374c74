#include "fit/outliers.hpp"

#include <algorithm>

namespace yarkocpp {
namespace {

constexpr int kMostRounds = 15;  // the selection can cycle for ever; the last one is kept
constexpr double kShareOfWorst = 0.25;
constexpr double kNeighbourhoodDays = 180;
// No force or faulty orbit leaves an echo 1,000 σ from what the others give; a mistyped year does.
// A first orbit cannot cast doubt on it, as it does on such an optical observation.
constexpr double kWildEchoChi2 = 1e6;
constexpr double kHuberKnee = 3;

// The last used observation of its stretch of time is kept, and so is the last used radar one.
bool has_used_neighbour(const Arc& arc, const std::vector<double>& weights, int index) {
  const auto counts = [&](int other) {
    return weights[other] > 0 && std::abs(arc.time(other) - arc.time(index)) <= kNeighbourhoodDays;
  };
  // Outward from `index`: in a list that is sorted by time, the search ends at once.
  const int first = arc.is_radar(index) ? arc.optical_count() : 0;
  for (int away = 1; index - away >= first || index + away < arc.size(); ++away) {
    if (index - away >= first && counts(index - away)) return true;
    if (index + away < arc.size() && counts(index + away)) return true;
  }
  return false;
}

struct Suspect {
  double chi2;
  int index;
};

}  // namespace

void reject_outliers(const Arc& arc, const std::vector<bool>& eligible, double reject_chi2,
                     double recover_chi2, NormalEquations& equations) {
  const std::vector<double>& weights = equations.weights();
  const int fewest = (equations.unknowns() + 1) / 2;
  int previous_changes = 0, repeats = 0;
  for (int round = 0; round < kMostRounds; ++round) {
    int used = static_cast<int>(std::ranges::count(weights, 1.0));
    const double leniency = 400 * std::pow(3.0, -used);
    std::vector<Suspect> suspects;
    std::vector<int> recovered;
    for (int index = 0; index < arc.size(); ++index) {
      if (!eligible[index]) continue;
      if (weights[index] == 0) {
        if (equations.chi2(index) <= recover_chi2 + 0.75 * leniency) recovered.push_back(index);
      } else if (equations.chi2_bound(index) > reject_chi2) {
        const double chi2 = equations.chi2(index);
        if (chi2 > reject_chi2 + leniency) suspects.push_back({chi2, index});
      }
    }
    std::ranges::stable_sort(suspects, std::greater{}, &Suspect::chi2);

    // The bar is set by the worst observation that may go, lest a protected one shield the others.
    const double share = used <= 6 * fewest || repeats >= 4 ? 1 : kShareOfWorst;
    double bar = 0;
    int changes = static_cast<int>(recovered.size());
    for (const Suspect& suspect : suspects) {
      if (suspect.chi2 < bar || used <= fewest) break;
      const bool is_wild_echo = arc.is_radar(suspect.index) && suspect.chi2 > kWildEchoChi2;
      if (!is_wild_echo && !has_used_neighbour(arc, weights, suspect.index)) continue;
      if (bar == 0) bar = share * suspect.chi2;
      equations.set_weight(suspect.index, 0);
      --used, ++changes;
    }
    for (const int index : recovered) equations.set_weight(index, 1);
    if (changes == 0) return;
    equations.solve();
    repeats = changes == previous_changes ? repeats + 1 : 0;
    previous_changes = changes;
  }
}

void soften_outliers(const Arc& arc, NormalEquations& equations) {
  constexpr int kMostPasses = 8;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    bool settled = true;
    for (int index = 0; index < arc.size(); ++index) {
      const double before = equations.weights()[index];
      if (before == 0) continue;
      const double size = std::sqrt(squared_residual(arc, equations.residuals(), index));
      const double weight = size > kHuberKnee ? kHuberKnee / size : 1;
      if (std::abs(weight - before) < 0.1 * before) continue;
      equations.set_weight(index, weight);
      settled = false;
    }
    if (settled) return;
    equations.solve();
  }
}

double huber_cost(double squared_residual) {
  if (squared_residual <= kHuberKnee * kHuberKnee) return squared_residual;
  return kHuberKnee * (2 * std::sqrt(squared_residual) - kHuberKnee);
}

}  // namespace yarkocpp
