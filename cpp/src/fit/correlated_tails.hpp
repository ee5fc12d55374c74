// Student's t as a Gaussian whose precision λ is itself Gamma(ν/2, ν/2) distributed.
//
// A linear solution that gave one error term the precision λ₀ tells exactly what any other λ would
// have given. Summing over λ restores that term's heavy tails.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace yarkocpp {

// An error term, over its scale, as a linear solution found it.
struct Term {
  double precision = 1;  // λ₀
  double mean = 0, variance = 1;
};

class Tails {
 public:
  explicit Tails(double dof) : dof_(dof) {
    for (int k = 0; k < kNodes; ++k) {
      const double log_precision = kHighest - k;
      precision_[k] = std::exp(log_precision);
      log_prior_[k] = (dof + 1) / 2 * log_precision - dof / 2 * precision_[k];
    }
  }

  // The expectation of λ, for the next round of variational Bayes.
  double expected_precision(const Term& term) const {
    return (dof_ + 1) / (dof_ + term.mean * term.mean + term.variance);
  }

  // The λ with which a Gaussian term would be as uncertain as this one is with its tails: a step of
  // expectation propagation (Minka 2001). It is near 0 for a term that may well be wild.
  double matching_precision(const Term& term) const {
    constexpr double kLeast = 1e-3;
    double first = 0, second = 0;
    for (const Node& node : nodes(term)) {
      const double shift = term.mean * (node.gain - 1);
      first += node.weight * shift;
      second += node.weight * (shift * shift + term.variance * node.gain);
    }
    return std::clamp(1 / (second - first * first) - from_data(term), kLeast, (dof_ + 1) / dof_);
  }

  // The chance that a positive estimate is truly negative, if this term has its tails. `covariance`
  // is between the two. The estimate's variance is made up to `total_variance`, since the other
  // terms have tails too.
  double chance_below_zero(const Term& term, double value, double variance, double covariance,
                           double total_variance) const {
    const double slope = covariance / term.variance;
    const double unshared = std::max(variance - slope * covariance, 0.0);
    const double own = slope * slope / (from_data(term) + matching_precision(term));
    const double others = std::max(unshared, total_variance - own);
    double chance = 0;
    for (const Node& node : nodes(term)) {
      const double mean = value + slope * term.mean * (node.gain - 1);
      chance +=
          node.weight * normal_tail(mean / std::sqrt(others + slope * covariance * node.gain));
    }
    return chance;
  }

  static double normal_tail(double sigmas) { return std::erfc(sigmas / std::sqrt(2.0)) / 2; }

 private:
  static constexpr int kNodes = 14;  // a unit of ln λ apart, which sums to about 1%
  static constexpr double kHighest = 2;

  struct Node {
    double weight;  // the posterior probability of this λ
    double gain;    // by which it multiplies the term's mean and variance
  };

  // The precision that the rest of the problem gives the term.
  static double from_data(const Term& term) {
    return std::max(1 / term.variance - term.precision, 0.0);
  }

  std::array<Node, kNodes> nodes(const Term& term) const {
    const double data = from_data(term), squared = term.mean * term.mean / term.variance;
    std::array<Node, kNodes> out;
    double top = -HUGE_VAL, total = 0;
    for (int k = 0; k < kNodes; ++k) {
      out[k].gain = (data + term.precision) / (data + precision_[k]);
      out[k].weight = log_prior_[k] + squared * (out[k].gain - 1) / 2;
      top = std::max(top, out[k].weight);
    }
    for (Node& node : out)
      total += node.weight = std::sqrt(node.gain) * std::exp(node.weight - top);
    for (Node& node : out) node.weight /= total;
    return out;
  }

  double dof_;
  std::array<double, kNodes> precision_, log_prior_;
};

}  // namespace yarkocpp
