// The variational equations δẍ = G δx + H δẋ + ∂a/∂p, solved once the state's step has converged.
//
// Here the lanes are eight columns of partials, not eight nodes. The nodes are then swept in turn
// (Gauss-Seidel), which converges in about half the iterations that Picard's method needs.
#pragma once

#include "dynamics/collocation.hpp"

YK_KERNEL_BEGIN

class PartialsColumns {
 public:
  // Columns `first` to `first` + 7 of: the six components of the state, then `parameters`.
  PartialsColumns(int first, const std::vector<Parameter>& parameters) {
    double unit[kMaxColumns][8] = {};
    for (int c = 0; c < 8 && first + c < kMaxColumns; ++c) unit[first + c][c] = 1;
    position_ = {load(unit[0]), load(unit[1]), load(unit[2])};
    velocity_ = {load(unit[3]), load(unit[4]), load(unit[5])};
    for (int k = 0; k < static_cast<int>(parameters.size()); ++k) {
      if (6 + k < first || 6 + k >= first + 8) continue;
      parameter_[forced_] = parameters[k];
      column_[forced_++] = load(unit[6 + k]);
    }
  }

  // Crosses a step of length h, and records it in `block` unless that is null.
  void advance(double h, const Jacobian& jacobian, PartialsBlock* block) {
    Vector3 scaled[kNodes];  // h² δẍ
    solve(h, jacobian, scaled);
    if (block != nullptr) {
      record(block->position, position_);
      record(block->velocity, velocity_);
      for (int j = 0; j < kNodes; ++j) record(block->acceleration[j], (1 / (h * h)) * scaled[j]);
    }
    Vector3 moved = h * velocity_, gained = zero_vector();
    YK_UNROLL for (int j = 0; j < kNodes; ++j) {
      moved += kTables.position_at_end[j] * scaled[j];
      gained += kTables.velocity_at_end[j] * scaled[j];
    }
    position_ += moved;
    velocity_ += (1 / h) * gained;
  }

 private:
  // A matrix with the node as its last index, so that one entry can be broadcast from memory.
  struct NodeMatrix {
    double entry[3][3][kNodes];

    YK_INLINE NodeMatrix(const Matrix3& matrix, double scale) {
      YK_UNROLL for (int row = 0; row < 3; ++row) record(entry[row], scale * matrix.row[row]);
      asm("" : "+m"(entry));
    }
    YK_INLINE Vector3 times_plus(int node, const Vector3& v, const Vector3& plus) const {
      return {row_times(0, node, v, plus.x), row_times(1, node, v, plus.y),
              row_times(2, node, v, plus.z)};
    }
    YK_INLINE Lanes row_times(int row, int node, const Vector3& v, const Lanes& plus) const {
      return plus + entry[row][0][node] * v.x + entry[row][1][node] * v.y +
             entry[row][2][node] * v.z;
    }
  };

  YK_INLINE static void record(double (&target)[3][8], const Vector3& value) {
    store(target[0], value.x), store(target[1], value.y), store(target[2], value.z);
  }

  // `start` + Σ_j weights[j][node] · scaled[j], the newest term last.
  YK_INLINE static Vector3 at_node(const double (&weights)[kNodes][kNodes], int node,
                                   const Vector3* scaled, Vector3 start) {
    YK_UNROLL for (int k = 0; k < kNodes; ++k) {
      const int j = (node + k) % kNodes;
      start += weights[j][node] * scaled[j];
    }
    return start;
  }

  YK_INLINE void solve(double h, const Jacobian& jacobian, Vector3* scaled) const {
    // A sweep shrinks the error about ten thousandfold, so this leaves about 1e-12.
    constexpr double kSettled = 1e-8 * 1e-8;
    constexpr int kMostSweeps = 10;
    const NodeMatrix g(jacobian.by_position, h * h), drag(jacobian.by_velocity, h);
    const Vector3 coast = h * velocity_;

    Vector3 forcing[kNodes];
    YK_UNROLL for (int i = 0; i < kNodes; ++i) {
      forcing[i] = zero_vector();
      for (int k = 0; k < forced_; ++k) {
        forcing[i] +=
            (h * h * column_[k]) * spread(lane_of(jacobian.by_parameter[parameter_[k]], i));
      }
    }
    forcing[0] = drag.times_plus(0, coast, forcing[0]);
    scaled[0] = g.times_plus(0, position_, forcing[0]);
    YK_UNROLL for (int i = 1; i < kNodes; ++i) {
      const double tau = kTables.node[i];
      scaled[i] = g.times_plus(i, position_ + tau * (coast + (tau / 2) * scaled[0]), forcing[i]);
    }
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      const Vector3 before = scaled[kNodes - 1];
      YK_UNROLL for (int i = 1; i < kNodes; ++i) {
        const Vector3 drifted = position_ + kTables.node[i] * coast;
        scaled[i] =
            g.times_plus(i, at_node(kTables.position_at_node, i, scaled, drifted), forcing[i]);
      }
      if (sweep == 0) {
        // The velocity's term is 1e-7 of the rest at most: the first sweep gives it well enough.
        YK_UNROLL for (int i = 1; i < kNodes; ++i) {
          const Vector3 speed = at_node(kTables.velocity_at_node, i, scaled, coast);
          forcing[i] = drag.times_plus(i, speed, forcing[i]);
        }
        continue;
      }
      const Vector3 after = scaled[kNodes - 1], change = after - before;
      if (!any_less(kSettled * dot(after, after), dot(change, change))) break;
    }
  }

  Vector3 position_, velocity_;
  int forced_ = 0;  // how many of the columns belong to parameters
  Parameter parameter_[kParameterCount];
  Lanes column_[kParameterCount];  // 1 in that parameter's lane
};

YK_KERNEL_END
