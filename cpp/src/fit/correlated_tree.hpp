// The linear mixed model for given precisions of its error terms, solved by elimination.
//
// Rows are the leaves of a tree whose nodes are the offsets of nights, visits and apparitions, one
// for each sky axis. Everything linear in the unknowns is a Form: its dot product with
// (-correction, 1) is its value. `kWidth` need only exceed the number of unknowns.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include "astrometry/optical.hpp"
#include "fit/correlated.hpp"
#include "fit/correlated_tails.hpp"
#include "yarkocpp/errors.hpp"

namespace yarkocpp {

template <int kWidth>
class ErrorTree {
 public:
  static constexpr int kResidual = kWidth - 1, kNight = 0, kVisit = 1, kApparition = 2;
  using Form = Eigen::Matrix<double, kWidth, 1>;
  using Square = Eigen::Matrix<double, kWidth, kWidth>;

  struct Row : Term {
    Form form;           // whitened by the scale of its own error
    double sensitivity;  // to an offset of 1 rad
    int parent;
    bool keeps_scale;  // radar, and optical groups that bring their own covariance
  };

  struct Node : Term {
    double scale = 0;
    int parent = -1;
    // Going up: what the data below say of an offset u, as strength·u² - 2u·pull. `inverse` is the
    // variance of this node's term when all above it are known.
    double strength = 0, inverse = 1;
    Form pull = Form::Zero();
    // Going down: this node's offset plus those above it, and the variance that the unknowns leave.
    Form offset = Form::Zero();
    double spread = 0;

    double passed() const { return precision * inverse; }
    double absorbed() const { return scale * scale * inverse; }
  };

  // The solution of some normal equations, in the orthonormal basis.
  struct Solution {
    Form negated;  // (-correction, 1)
    Square root;   // lower triangular; the covariance is rootᵀ root

    double variance(const Form& form) const { return root.lazyProduct(form).squaredNorm(); }
  };

  ErrorTree(std::span<const OpticalObservation> optical, const Model& model, int unknowns,
            const ErrorModel& errors)
      : unknowns_(unknowns) {
    add_nodes(errors);
    add_rows(optical, model, errors);
    orthonormalise();
  }

  // A parameter's correction, as a Form whose value is its negative.
  Form parameter(int column) const { return to_parameters_.row(column).transpose(); }
  const Solution& solution() const { return solution_; }
  // sqrt(δᵀ N δ / n) of a change of the unknowns.
  double length_in_sigmas(Form change) const {
    change[kResidual] = 0;
    return std::sqrt(std::max(change.dot(normal_.lazyProduct(change)), 0.0) / unknowns_);
  }
  int visit_count() const { return static_cast<int>(nodes[kVisit].size()) / 2; }
  int visit_of(const Row& row) const { return nodes[kNight][row.parent].parent / 2; }

  // Eliminates the offsets from the nights upward, and solves for the unknowns.
  void solve() {
    normal_.setZero();
    for (std::vector<Node>& level : nodes) {
      for (Node& node : level) node.strength = 0, node.pull.setZero();
    }
    for (const Row& row : rows) {
      const double weight = weight_of(row);
      add_square(normal_, weight, row.form);
      Node& night = nodes[kNight][row.parent];
      night.strength += weight * row.sensitivity * row.sensitivity;
      night.pull += (weight * row.sensitivity) * row.form;
    }
    for (int level = kNight; level <= kApparition; ++level) {
      for (Node& node : nodes[level]) {
        node.inverse = 1 / (node.precision + node.strength * node.scale * node.scale);
        add_square(normal_, -node.absorbed(), node.pull);
        if (level == kApparition) continue;
        Node& parent = nodes[level + 1][node.parent];
        parent.strength += node.passed() * node.strength;
        parent.pull += node.passed() * node.pull;
      }
    }
    solution_ = solution_of(normal_);
  }

  // After `solve`: gives every term its mean and variance, from the apparitions downward, and then
  // calls visit(term, form), where the form is the part of the term that moves with the unknowns.
  template <class Visitor>
  void estimate_terms(Visitor visit) {
    const auto set = [&](Term& term, const Form& form, double spread) {
      term.mean = form.dot(solution_.negated);
      term.variance = spread + solution_.variance(form);
      visit(term, form);
    };
    const Node top;
    for (int level = kApparition; level >= kNight; --level) {
      for (Node& node : nodes[level]) {
        const Node& above = level == kApparition ? top : nodes[level + 1][node.parent];
        const double gain = node.scale * node.inverse, lean = gain * node.strength;
        const Form form = gain * node.pull - lean * above.offset;
        node.offset = above.offset + node.scale * form;
        node.spread = above.spread * node.passed() * node.passed() + node.absorbed();
        set(node, form, above.spread * lean * lean + node.inverse);
      }
    }
    for (Row& row : rows) {
      const Node& night = nodes[kNight][row.parent];
      const double shrink = row.keeps_scale ? 1 : 1 / own_factor, moved = shrink * row.sensitivity;
      set(row, shrink * row.form - moved * night.offset, moved * moved * night.spread);
    }
  }

  // After `solve`: the solution without each visit, the precisions unchanged.
  std::vector<Solution> without_each_visit() const {
    std::vector<Square> normals(visit_count(), normal_);
    for (const Row& row : rows) add_square(normals[visit_of(row)], -weight_of(row), row.form);
    for (const Node& night : nodes[kNight]) {
      add_square(normals[night.parent / 2], night.absorbed(), night.pull);
    }
    for (int index = 0; index < 2 * visit_count(); ++index) {
      const Node &visit = nodes[kVisit][index], &above = nodes[kApparition][visit.parent];
      const double left = std::max(above.strength - visit.passed() * visit.strength, 0.0);
      const double squared = above.scale * above.scale;
      Square& normal = normals[index / 2];
      add_square(normal, visit.absorbed(), visit.pull);
      add_square(normal, above.absorbed(), above.pull);
      add_square(normal, -squared / (above.precision + left * squared),
                 above.pull - visit.passed() * visit.pull);
    }
    std::vector<Solution> solutions;
    for (const Square& normal : normals) solutions.push_back(solution_of(normal));
    return solutions;
  }

  std::vector<Row> rows;
  std::array<std::vector<Node>, 3> nodes;  // group g has the nodes 2g and 2g + 1
  double own_factor = 1;                   // multiplies the own scale of every other row

 private:
  double weight_of(const Row& row) const {
    return row.keeps_scale ? row.precision : row.precision / (own_factor * own_factor);
  }

  static void add_square(Square& sum, double weight, const Form& form) {
    sum.noalias() += (weight * form).lazyProduct(form.transpose());
  }

  // The ridge is far below any real information, and above what rounding leaves of none.
  Solution solution_of(const Square& normal) const {
    constexpr double kRidge = 1e-12;
    Square matrix = normal;
    for (int k = unknowns_; k < kWidth; ++k) {
      matrix.row(k).setZero(), matrix.col(k).setZero(), matrix(k, k) = 1;
    }
    Eigen::LLT<Square> cholesky;
    for (double ridge = kRidge; ridge < 1; ridge *= 100) {
      if (cholesky.compute(matrix + ridge * Square::Identity()).info() == Eigen::Success) break;
    }
    Solution out{{}, Square::Identity()};
    for (int k = 0; k < kWidth; ++k) {
      out.root.col(k) = cholesky.matrixL().solve(Form(out.root.col(k)));
    }
    out.root(kResidual, kResidual) = 0;
    const Form whitened = out.root.lazyProduct(normal.col(kResidual));
    out.negated = -out.root.transpose().lazyProduct(whitened);
    out.negated[kResidual] = 1;
    return out;
  }

  void add_nodes(const ErrorModel& errors) {
    for (int level = kNight; level <= kApparition; ++level) {
      for (std::size_t group = 0; group < errors.levels[level].scale.size(); ++group) {
        for (const int axis : {0, 1}) {
          Node& node = nodes[level].emplace_back();
          node.scale = errors.levels[level].scale[group][axis];
          if (level < kApparition) node.parent = 2 * errors.levels[level + 1].group[group] + axis;
        }
      }
    }
  }

  void add_rows(std::span<const OpticalObservation> optical, const Model& model,
                const ErrorModel& errors) {
    const auto form_of = [&](std::size_t row) {
      Form form = Form::Zero();
      for (int k = 0; k < unknowns_; ++k) form[k] = model.design[row][k];
      form[kResidual] = model.whitened[row];
      return form;
    };
    const std::span<const std::int32_t> nights = errors.levels[kNight].group;
    rows.reserve(model.whitened.size());
    for (std::size_t index = 0; index < nights.size(); ++index) {
      const int parent = 2 * nights[index];
      if (parent < 0) continue;
      if (index >= optical.size()) {
        rows.push_back({{}, form_of(optical.size() + index), 0, parent, true});
        continue;
      }
      // Timing errors keep their size. Where they tilt the ellipse, the two whitened axes stand in
      // for the sky's, each with its sensitivity to an offset in any direction.
      OpticalObservation alone = optical[index];
      alone.sigma_ra *= errors.own_scale[index], alone.sigma_dec *= errors.own_scale[index];
      const ErrorEllipse given(optical[index], model.optical[index]);
      const ErrorEllipse own(alone, model.optical[index]);
      const Form first = form_of(2 * index), second = form_of(2 * index + 1);
      const auto forms =
          own.whiten<Form>(given.ra * first, given.mixed * first + given.dec * second);
      const double tilt = own.mixed / own.ra;
      const bool kept = alone.group != 0;
      rows.push_back({{}, forms[0], 1 / own.ra, parent, kept});
      rows.push_back({{}, forms[1], std::sqrt(1 + tilt * tilt) / own.dec, parent + 1, kept});
    }
  }

  // By modified Gram-Schmidt. In the orbit's own parameters, the normal matrix is too
  // ill-conditioned to subtract from.
  void orthonormalise() {
    to_parameters_.setIdentity();
    for (int k = 0; k < unknowns_; ++k) {
      Form along = Form::Zero();
      for (const Row& row : rows) along += row.form[k] * row.form;
      if (!(along[k] > 0 && std::isfinite(along.sum()))) {
        throw OrbitError("the observations do not fix every parameter");
      }
      const double length = std::sqrt(along[k]);
      along /= along[k];
      along.head(k).setZero();
      along[k] = along[kResidual] = 0;
      const auto change = [&](auto&& form) {
        const double part = form[k];
        for (int j = 0; j < kWidth; ++j) form[j] -= part * along[j];
        form[k] = part / length;
      };
      for (Row& row : rows) change(row.form);
      for (int j = 0; j < unknowns_; ++j) change(to_parameters_.row(j));
    }
  }

  int unknowns_;
  Square to_parameters_, normal_;
  Solution solution_;
};

}  // namespace yarkocpp
