// One step of the state: the eight Gauss-Radau nodes are the eight lanes, and Picard iteration
// finds all their positions from all their accelerations at once.
#pragma once

#include "dynamics/forces.hpp"
#include "dynamics/radau.hpp"

YK_KERNEL_BEGIN

using radau::kNodes;
using radau::kTables;

// Lane i of the result is Σ_j matrix[j][i] · (lane j of `values`), over j ≥ 1.
YK_INLINE Vector3 mix_lanes(const double (&matrix)[kNodes][kNodes], const Vector3& values) {
  double x[8], y[8], z[8];
  store(x, values.x), store(y, values.y), store(z, values.z);
  asm("" : "+m"(x), "+m"(y), "+m"(z));  // broadcasts from memory are cheaper than shuffles
  Vector3 odd = load(matrix[7]) * Vector3{x[7], y[7], z[7]}, even = zero_vector();
  YK_UNROLL for (int j = 1; j < 7; j += 2) {
    odd += load(matrix[j]) * Vector3{x[j], y[j], z[j]};
    even += load(matrix[j + 1]) * Vector3{x[j + 1], y[j + 1], z[j + 1]};
  }
  return odd + even;
}

// The accelerations at the nodes, split so that the rounding of the tables cannot bias the result.
struct NodeAccelerations {
  Vector3 first, change;  // at node 0, in every lane; and each node's difference from that

  YK_INLINE explicit NodeAccelerations(const Vector3& all)
      : first(spread(lane_of(all, 0))), change(all - first) {}
  YK_INLINE Vector3 all() const { return first + change; }

  // A guess for the next step, `ratio` times as long, by continuing this one's polynomial.
  YK_INLINE Vector3 continued(double ratio) const {
    const Vector3 series = mix_lanes(kTables.series_of_node, change);
    const Lanes s = 1 + (2 * ratio) * load(kTables.node);
    Vector3 guess = spread(lane_of(series, 7));
    YK_UNROLL for (int k = 6; k >= 0; --k) guess = s * guess + spread(lane_of(series, k));
    return first + guess;
  }

  // The τ^7 term of the polynomial over the acceleration, squared.
  YK_INLINE double last_term_squared() const {
    const Point term = sum(load(kTables.last_term) * change);
    return yarkocpp::dot(term, term) / largest(dot(all(), all()));
  }
};

// Iterates from the guess in `nodes`, with the bodies already in `scene`. False if it diverges.
inline bool solve_collocation(Scene& scene, const Motion& start, double h,
                              NodeAccelerations& nodes) {
  // Limits on the squared relative change of the acceleration. An iteration shrinks the error at
  // least a hundredfold, and the small forces are below 1e-6 of the total.
  constexpr double kConverged = 1e-14 * 1e-14, kRoundingFloor = 1e-10 * 1e-10;
  constexpr double kSmallForcesHold = 1e-6 * 1e-6;
  constexpr int kMostIterations = 16;

  const Lanes elapsed = h * load(kTables.node);
  const Vector3 position = spread(start.position), velocity = spread(start.velocity);
  Vector3 small = zero_vector();
  bool refresh_small = true;
  double previous = 1e300;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const Vector3 curve = (h * h) * mix_lanes(kTables.position_at_node, nodes.change);
    scene.position = position + (elapsed * (velocity + (0.5 * elapsed) * nodes.first) + curve);
    Vector3 total = zero_vector();
    MajorBodies::accelerate(scene, total);
    if (refresh_small) {
      scene.velocity = velocity + (elapsed * nodes.first +
                                   h * mix_lanes(kTables.velocity_at_node, nodes.change));
      small = zero_vector();
      SmallForces::accelerate(scene, small);
    }
    total += small;
    const Vector3 moved = total - nodes.all();
    nodes = NodeAccelerations(total);
    const double change = largest(dot(moved, moved)) / largest(dot(total, total));
    if (change < kConverged || (change < kRoundingFloor && change > previous / 16)) return true;
    refresh_small = change > kSmallForcesHold;
    previous = change;
  }
  return false;
}

// The state, summed with compensation (Kahan) so that rounding does not build up over the steps.
class RunningState {
 public:
  explicit RunningState(const Motion& initial) : now_(initial) {}
  const Motion& now() const { return now_; }

  YK_INLINE void advance(double h, const NodeAccelerations& nodes) {
    const Point first = lane_of(nodes.first, 0);
    const Point curve = 0.5 * first + sum(load(kTables.position_at_end) * nodes.change);
    const Point gained = first + sum(load(kTables.velocity_at_end) * nodes.change);
    add(h * now_.velocity, lost_.position + h * (lost_.velocity + h * curve), now_.position,
        lost_.position);
    add(h * gained, lost_.velocity, now_.velocity, lost_.velocity);
  }

 private:
  YK_INLINE static void add(const Point& large, const Point& small, Point& total, Point& lost) {
    const Point term = large + small, next = total + term;
    lost = term - (next - total);
    total = next;
  }

  Motion now_, lost_{};
};

YK_KERNEL_END
