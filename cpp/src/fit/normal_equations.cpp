#include "fit/normal_equations.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>

namespace yarkocpp {
namespace {

// Columns beyond the unknowns are zero in the design and the identity in the normal matrix.
constexpr int kN = kMaxColumns;
using Vector = Eigen::Matrix<double, kN, 1>;
using Matrix = Eigen::Matrix<double, kN, kN>;

Vector vector_from(const Gradient& gradient) { return Eigen::Map<const Vector>(gradient.data()); }

Gradient gradient_from(const Vector& vector) {
  Gradient gradient;
  Eigen::Map<Vector>(gradient.data()) = vector;
  return gradient;
}

// A column's part of the upper triangle, rounded up to whole pairs of entries where they fit.
constexpr int height_of(int column) { return std::min((column | 1) + 1, kN); }

// Adds weight · row rowᵀ to the upper triangle.
void add_square(Matrix& sum, double weight, const Vector& row) {
  [&]<int... kColumn>(std::integer_sequence<int, kColumn...>) {
    ((sum.col(kColumn).head<height_of(kColumn)>() +=
      (weight * row[kColumn]) * row.head<height_of(kColumn)>()),
     ...);
  }(std::make_integer_sequence<int, kN>{});
}

// The inverse of the Cholesky factor L of a symmetric matrix given by its upper triangle. The
// matrix is scaled to a unit diagonal, which is then raised by as little as makes it positive
// definite.
Matrix inverse_factor(const Matrix& upper, double least_shift) {
  const Vector scale =
      upper.diagonal().unaryExpr([](double d) { return d > 0 ? 1 / std::sqrt(d) : 1; });
  Matrix scaled = upper.selfadjointView<Eigen::Upper>();
  scaled = scaled.cwiseProduct(scale.lazyProduct(scale.transpose()));
  Eigen::LLT<Matrix> cholesky;
  for (double shift = least_shift; shift < 10; shift *= 100) {
    scaled.diagonal().setConstant(1 + shift);
    if (cholesky.compute(scaled).info() == Eigen::Success) break;
  }
  Matrix inverse = scale.asDiagonal();
  const Matrix& lower = cholesky.matrixLLT();
  for (int column = 0; column < kN; ++column) {
    for (int row = column; row < kN; ++row) {
      for (int k = column; k < row; ++k) inverse(row, column) -= lower(row, k) * inverse(k, column);
      inverse(row, column) /= lower(row, row);
    }
  }
  return inverse;
}

constexpr double kSingular = 1e-9;

// Of (x, y) with the covariance [[a, b], [b, c]]; 0 if that is singular.
double chi2_of(double x, double y, double a, double b, double c) {
  if (!(a > kSingular)) return 0;
  const double rest = c - b * b / a, left = y - x * b / a;
  return rest > kSingular ? x * x / a + left * left / rest : 0;
}

}  // namespace

struct NormalEquations::Matrices {
  const Arc* arc;
  int unknowns;
  std::vector<double> weights, whitened, residuals;
  std::vector<double> group_chi2;  // of each observation; empty if there are no groups
  Matrix to_orthonormal;           // a row of the design, as a column, times this...
  std::vector<Vector> rows;        // ...gives these
  Matrix normal = Matrix::Zero();
  Vector right = Vector::Zero();
  Matrix factor;  // Γ = factorᵀ factor
  double largest_variance = 0, sigmas = 0;
  Gradient correction{};

  void add(const Vector& row, double residual, double weight) {
    add_square(normal, weight, row);
    right += (weight * residual) * row;
  }
  Vector solution(const Matrix& inverse) const {
    return inverse.transpose().lazyProduct(Vector(inverse.lazyProduct(right)));
  }
  Gradient in_parameters(const Vector& orthonormal) const {
    return gradient_from(to_orthonormal.transpose().lazyProduct(orthonormal));
  }
};

NormalEquations::NormalEquations(const Arc& arc, const Model& model, int unknowns,
                                 const std::vector<double>& weights, const Prior& prior)
    : m_(std::make_unique<Matrices>()) {
  m_->arc = &arc;
  m_->unknowns = unknowns;
  m_->whitened = model.whitened;
  m_->residuals.resize(model.whitened.size());
  m_->weights.assign(weights.size(), 0);

  Vector belief = vector_from(prior.inverse_sigma);
  belief.tail(kN - unknowns).setOnes();
  Matrix plain = belief.cwiseAbs2().asDiagonal();
  for (int index = 0; index < arc.size(); ++index) {
    for (int k = 0; k < arc.row_count(index) && weights[index] > 0; ++k) {
      add_square(plain, weights[index], vector_from(model.design[arc.first_row(index) + k]));
    }
  }
  const Matrix transform = m_->to_orthonormal = inverse_factor(plain, 1e-13);
  m_->rows.reserve(model.design.size());
  for (const Gradient& row : model.design) {
    m_->rows.emplace_back(transform.lazyProduct(vector_from(row)));
  }
  for (int k = 0; k < kN; ++k) {
    if (belief[k] > 0) m_->add(belief[k] * transform.col(k), belief[k] * prior.expected[k], 1);
  }
  for (int index = 0; index < arc.size(); ++index) set_weight(index, weights[index]);
  solve();
}

NormalEquations::NormalEquations(NormalEquations&&) noexcept = default;
NormalEquations& NormalEquations::operator=(NormalEquations&&) noexcept = default;
NormalEquations::~NormalEquations() = default;

int NormalEquations::unknowns() const { return m_->unknowns; }
const std::vector<double>& NormalEquations::weights() const { return m_->weights; }
const Gradient& NormalEquations::correction() const { return m_->correction; }
double NormalEquations::correction_in_sigmas() const { return m_->sigmas; }
const std::vector<double>& NormalEquations::residuals() const { return m_->residuals; }

void NormalEquations::set_weight(int index, double weight) {
  const double change = weight - m_->weights[index];
  if (change == 0) return;
  m_->weights[index] = weight;
  const int first = m_->arc->first_row(index);
  for (int row = first; row < first + m_->arc->row_count(index); ++row) {
    m_->add(m_->rows[row], m_->whitened[row], change);
  }
}

void NormalEquations::solve() {
  m_->factor = inverse_factor(m_->normal, 1e-14);
  const Vector solution = m_->solution(m_->factor);
  m_->correction = m_->in_parameters(solution);
  m_->sigmas = std::sqrt(std::max(0.0, solution.dot(m_->right)) / m_->unknowns);
  m_->largest_variance = m_->factor.squaredNorm();
  for (std::size_t row = 0; row < m_->rows.size(); ++row) {
    m_->residuals[row] = m_->whitened[row] - m_->rows[row].dot(solution);
  }
  if (m_->arc->groups.empty()) return;
  m_->group_chi2.assign(m_->weights.size(), 0);
  for (const std::vector<int>& members : m_->arc->groups) test_group(members);
}

// Each member's σ holds N times the shared variance, so an error of the whole group could reach
// √N times the threshold unseen. The sum of their whitened rows over √N has unit variance again.
void NormalEquations::test_group(const std::vector<int>& members) {
  constexpr double kStrayChi2 = 10;  // such a member is judged alone, and spares the others
  std::vector<int> tested;
  Eigen::Matrix<double, kN, 2> rows = Eigen::Matrix<double, kN, 2>::Zero();
  Eigen::Vector2d residual = Eigen::Vector2d::Zero();
  double used = 0;
  for (const int index : members) {
    if (!m_->arc->usable(index) || own_chi2(index) > kStrayChi2) continue;
    tested.push_back(index);
    used += m_->weights[index];
    for (const int k : {0, 1}) {
      rows.col(k) += m_->factor.lazyProduct(m_->rows[2 * index + k]);
      residual[k] += m_->residuals[2 * index + k];
    }
  }
  if (tested.size() < 2) return;
  // With the leverage H = B Γ Bᵀ and a share u of the members in use, the 1 ∓ H of a single
  // observation becomes (1 - u H)(1 + (1 - u) H).
  const double count = static_cast<double>(tested.size()), share = used / count;
  const Eigen::Matrix2d one = Eigen::Matrix2d::Identity();
  const Eigen::Matrix2d leverage = rows.transpose().lazyProduct(rows) / count;
  const Eigen::Matrix2d spread = (one - share * leverage) * (one + (1 - share) * leverage);
  const double chi2 = chi2_of(residual[0], residual[1], spread(0, 0), spread(0, 1), spread(1, 1));
  for (const int index : tested) m_->group_chi2[index] = chi2 / count;
}

Covariance NormalEquations::covariance() const {
  const Matrix root = m_->factor.lazyProduct(m_->to_orthonormal);
  Covariance out{};
  for (int i = 0; i < m_->unknowns; ++i) {
    for (int j = 0; j < m_->unknowns; ++j) out[i][j] = root.col(i).dot(root.col(j));
  }
  return out;
}

Gradient NormalEquations::correction_within(const Gradient& metric, double radius) const {
  Gradient step = m_->correction;
  if (scaled_length(step, metric) <= radius) return step;
  const Matrix scaled = m_->to_orthonormal * vector_from(metric).asDiagonal();
  const Matrix penalty = scaled.lazyProduct(scaled.transpose());
  double damping = 1e-3 / (radius * radius);
  for (int attempt = 0; attempt < 60; ++attempt, damping *= 3) {
    step = m_->in_parameters(m_->solution(inverse_factor(m_->normal + damping * penalty, 1e-14)));
    if (scaled_length(step, metric) <= radius) break;
  }
  return step;
}

double NormalEquations::chi2(int index) const {
  const double own = own_chi2(index);
  return m_->group_chi2.empty() ? own : std::max(own, m_->group_chi2[index]);
}

double NormalEquations::own_chi2(int index) const {
  const int row = m_->arc->first_row(index);
  const double sign = m_->weights[index] > 0 ? -1 : 1, x = m_->residuals[row];
  const Vector first = m_->factor.lazyProduct(m_->rows[row]);
  const double a = 1 + sign * first.squaredNorm();
  if (!(a > kSingular)) return 0;
  if (m_->arc->is_radar(index)) return x * x / a;
  const Vector second = m_->factor.lazyProduct(m_->rows[row + 1]);
  return chi2_of(x, m_->residuals[row + 1], a, sign * first.dot(second),
                 1 + sign * second.squaredNorm());
}

double NormalEquations::chi2_bound(int index) const {
  if (!m_->group_chi2.empty() && m_->group_chi2[index] > 0) return HUGE_VAL;
  const double plain = squared_residual(*m_->arc, m_->residuals, index);
  if (m_->weights[index] == 0) return plain;
  const int row = m_->arc->first_row(index);
  const double length = m_->rows[row].squaredNorm() +
                        (m_->arc->is_radar(index) ? 0 : m_->rows[row + 1].squaredNorm());
  const double leverage = length * m_->largest_variance;
  return leverage < 1 ? plain / (1 - leverage) : HUGE_VAL;
}

}  // namespace yarkocpp
