#include "dynamics/dense_output.hpp"

#include <algorithm>

namespace yarkocpp {
namespace {

using radau::kNodes;
using radau::kPowers;
using radau::kTables;
using Weights = std::array<double, kNodes>;

// `scale` times each node's polynomial, at the fraction `tau` of the step.
Weights node_weights(const double (&series)[kPowers][kNodes], double tau, double scale) {
  const double s = 2 * tau - 1;
  Weights weights;
  for (int j = 0; j < kNodes; ++j) {
    double sum = series[kPowers - 1][j];
    for (int k = kPowers - 2; k >= 0; --k) sum = sum * s + series[k][j];
    weights[j] = scale * sum;
  }
  return weights;
}

// Differences from the first node keep the rounding of the weights out of the result.
Vector3 weighted_change(const double (&acceleration)[3][kNodes], const Weights& weights) {
  double sum[3] = {};
  for (int axis = 0; axis < 3; ++axis) {
    for (int j = 1; j < kNodes; ++j) {
      sum[axis] += weights[j] * (acceleration[axis][j] - acceleration[axis][0]);
    }
  }
  return {sum[0], sum[1], sum[2]};
}

// out[q] += by[q] · (of_position x0 + of_velocity v0 + Σ_j weights[j] a_j), column by column.
template <int kFirst, int kColumns>
void project(const PartialsBlock* block, double of_position, double of_velocity,
             const Weights& weights, const Vector3* by, Gradient* out, int count) {
  if (block == nullptr) return;
  double rows[3][kColumns];
  for (int axis = 0; axis < 3; ++axis) {
    for (int c = 0; c < kColumns; ++c) {
      double sum = of_position * block->position[axis][c] + of_velocity * block->velocity[axis][c];
      for (int j = 0; j < kNodes; ++j) sum += weights[j] * block->acceleration[j][axis][c];
      rows[axis][c] = sum;
    }
  }
  for (int q = 0; q < count; ++q) {
    const Vector3 along = by[q];
    for (int c = 0; c < kColumns; ++c) {
      out[q][kFirst + c] += along.x * rows[0][c] + along.y * rows[1][c] + along.z * rows[2][c];
    }
  }
}

}  // namespace

Motion Step::motion(double time, double offset) const {
  const double elapsed = (time - start) + offset, tau = elapsed / length;
  const Vector3 first{acceleration[0][0], acceleration[1][0], acceleration[2][0]};
  const Weights to_position = node_weights(kTables.position_series, tau, length * length);
  const Weights to_velocity = node_weights(kTables.velocity_series, tau, length);
  const Vector3 curve =
      (elapsed * elapsed / 2) * first + weighted_change(acceleration, to_position);
  const Vector3 gained = elapsed * first + weighted_change(acceleration, to_velocity);
  if (elapsed == 0) return initial;
  return {initial.position + (elapsed * initial.velocity + curve), initial.velocity + gained};
}

void Step::add_position_partials(double time, const Vector3* by_position, Gradient* out,
                                 int count) const {
  const double elapsed = time - start, scale = elapsed == 0 ? 0 : length * length;
  const Weights weights = node_weights(kTables.position_series, elapsed / length, scale);
  project<0, 8>(partials[0], 1, elapsed, weights, by_position, out, count);
  project<8, kMaxColumns - 8>(partials[1], 1, elapsed, weights, by_position, out, count);
}

void Step::add_velocity_partials(double time, const Vector3* by_velocity, Gradient* out,
                                 int count) const {
  const double elapsed = time - start, scale = elapsed == 0 ? 0 : length;
  const Weights weights = node_weights(kTables.velocity_series, elapsed / length, scale);
  project<0, 8>(partials[0], 0, 1, weights, by_velocity, out, count);
  project<8, kMaxColumns - 8>(partials[1], 0, 1, weights, by_velocity, out, count);
}

StatePartials Step::state_partials(double time) const {
  constexpr Vector3 kAxes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  StatePartials rows{};
  add_position_partials(time, kAxes, &rows[0], 3);
  add_velocity_partials(time, kAxes, &rows[3], 3);
  return rows;
}

void DenseOutput::index() {
  ends_.reserve(steps_.size());
  for (const Step& step : steps_) ends_.push_back(step.start + std::max(step.length, 0.0));
}

const Step* DenseOutput::find(double time) const {
  if (!(time >= first && time <= last)) return nullptr;
  const auto end = std::lower_bound(ends_.begin(), ends_.end(), time);
  if (end == ends_.end()) return nullptr;
  const Step& step = steps_[end - ends_.begin()];
  return time >= step.start + std::min(step.length, 0.0) ? &step : nullptr;
}

}  // namespace yarkocpp
