// The linear least-squares problem about one orbit, under weights that change.
//
// A century's arc or a deep encounter takes the condition number of the normal matrix past 1e16,
// even with its columns scaled. So the design matrix is first multiplied by the inverse of that
// matrix's Cholesky factor, which makes its columns nearly orthonormal (CholeskyQR2). In these
// coordinates, observations can be added and removed without losing digits.
#pragma once

#include <memory>
#include <vector>

#include "astrometry/arc.hpp"

namespace yarkocpp {

// Independent Gaussian beliefs about the corrections; an infinite σ is none.
struct Prior {
  Gradient expected{}, inverse_sigma{};
};

class NormalEquations {
 public:
  // `weights` has one entry per observation: 1 for used, 0 for not, or between.
  NormalEquations(const Arc& arc, const Model& model, int unknowns,
                  const std::vector<double>& weights, const Prior& prior = {});
  NormalEquations(NormalEquations&&) noexcept;
  NormalEquations& operator=(NormalEquations&&) noexcept;
  ~NormalEquations();

  int unknowns() const;
  const std::vector<double>& weights() const;
  void set_weight(int index, double weight);

  // Call after changing weights. It updates all that follows.
  void solve();
  const Gradient& correction() const;
  // sqrt(δᵀ N δ / n): the correction in units of its own uncertainty.
  double correction_in_sigmas() const;
  // The whitened residuals that the correction would leave.
  const std::vector<double>& residuals() const;
  Covariance covariance() const;

  // The correction of Levenberg and Marquardt whose length, with each component multiplied by that
  // of `metric`, is at most `radius`.
  Gradient correction_within(const Gradient& metric, double radius) const;

  // ξᵀ (C ∓ B Γ Bᵀ)⁻¹ ξ for a used or an unused observation (Carpino et al. 2003). For one
  // of a group, it is at least that of the group's mean against the orbit fitted without the group.
  double chi2(int index) const;
  // A cheap number that chi2 does not exceed.
  double chi2_bound(int index) const;

 private:
  double own_chi2(int index) const;
  void test_group(const std::vector<int>& members);

  struct Matrices;  // keeps Eigen to one file
  std::unique_ptr<Matrices> m_;
};

inline double dot(const Gradient& a, const Gradient& b) {
  double sum = 0;
  for (int k = 0; k < kMaxColumns; ++k) sum += a[k] * b[k];
  return sum;
}

inline Gradient operator*(const Covariance& matrix, const Gradient& vector) {
  Gradient out;
  for (int k = 0; k < kMaxColumns; ++k) out[k] = dot(matrix[k], vector);
  return out;
}

inline double scaled_length(const Gradient& vector, const Gradient& metric) {
  Gradient scaled;
  for (int k = 0; k < kMaxColumns; ++k) scaled[k] = vector[k] * metric[k];
  return std::sqrt(dot(scaled, scaled));
}

}  // namespace yarkocpp
