// One orbit on its way: try a step, judge its length, then carry the partials across it.
// The caller chooses the steps and places the bodies, so that many orbits can share both.
#pragma once

#include <algorithm>

#include "dynamics/step_control.hpp"
#include "dynamics/variational.hpp"
#include "yarkocpp/errors.hpp"

YK_KERNEL_BEGIN

// Puts the bodies where they are at the nodes of the step of signed length `h` from `time`.
inline void set_scene(Scene& scene, const Era& era, double time, double h) {
  locate_bodies(scene.leg->system, era, time, h * load(kTables.node), scene.bodies);
  Relativity::prepare(scene);
}

class Stepper {
 public:
  static constexpr double kOvershoot = 1.25;  // a step this much longer than ideal is done again

  explicit Stepper(const Leg& leg)
      : state_(motion_of(leg.orbit.state)),
        nodes_(zero_vector()),
        columns_{{0, leg.options.parameters}, {8, leg.options.parameters}},
        blocks_(leg.options.partials ? 1 + (leg.options.parameters.size() > 2) : 0) {}

  // The length that the next step should have.
  double planned() const { return planned_; }
  int blocks() const { return blocks_; }
  YK_INLINE Vector3 accelerations() const { return nodes_.all(); }

  // Throws if the steps have shrunk to nothing, or `tried` of them have not been enough.
  void check_progress(long tried) const {
    if (!(planned_ > kShortestStep) || tried > kMostSteps) {
      throw OrbitError("the orbit cannot be integrated: its steps become too short");
    }
  }

  // Of the accelerations at the nodes of the next step.
  YK_INLINE Vector3 guess(double length) const {
    const bool continues = length < 2 * kFastestGrowth * last_length_;
    return continues ? nodes_.continued(length / last_length_) : nodes_.first;
  }

  // Leaves the converged step in `scene`. If it was too long, plans a shorter and returns false.
  bool solve(Scene& scene, double h, const Vector3& guess) {
    const double length = std::abs(h);
    NodeAccelerations nodes(guess);
    if (!solve_collocation(scene, state_.now(), h, nodes)) {
      planned_ = length / 4;
      return false;
    }
    const double ideal = ideal_step(scene, length, nodes.last_term_squared());
    if (length > kOvershoot * ideal) {
      planned_ = 0.85 * ideal;
      return false;
    }
    // When steps are shrinking, as before a perihelion, expect them to go on shrinking.
    const double trend = last_ideal_ > ideal ? std::max(ideal / last_ideal_, 0.5) : 1;
    planned_ = std::min({trend * ideal, kFastestGrowth * planned_, shadow_step(scene)});
    last_ideal_ = ideal, last_length_ = length;
    nodes_ = nodes;
    return true;
  }

  // Moves to the end of the step just solved. If `step` is not null, it receives the step's
  // polynomial, and `kept` holds room for each of the blocks() of its partials.
  void finish(const Scene& scene, double time, double h, Step* step, PartialsBlock* const kept[2]) {
    if (step != nullptr) {
      step->start = time, step->length = h, step->initial = state_.now();
      const Vector3 all = nodes_.all();
      store(step->acceleration[0], all.x);
      store(step->acceleration[1], all.y);
      store(step->acceleration[2], all.z);
    }
    state_.advance(h, nodes_);
    if (blocks_ == 0) return;

    Jacobian jacobian;
    for (int row = 0; row < 3; ++row) {
      jacobian.by_position.row[row] = jacobian.by_velocity.row[row] = zero_vector();
    }
    MajorBodies::differentiate(scene, jacobian);
    SmallForces::differentiate(scene, jacobian);
    for (int b = 0; b < blocks_; ++b) {
      columns_[b].advance(h, jacobian, step != nullptr ? kept[b] : nullptr);
      if (step != nullptr) step->partials[b] = kept[b];
    }
  }

 private:
  static constexpr double kFirstStep = 4;        // days; a shorter one is found if need be
  static constexpr double kShortestStep = 1e-9;  // days
  static constexpr long kMostSteps = 20'000'000;
  static constexpr double kFastestGrowth = 3;

  double planned_ = kFirstStep, last_length_ = 0, last_ideal_ = 0;
  RunningState state_;
  NodeAccelerations nodes_;
  PartialsColumns columns_[2];
  int blocks_;
};

YK_KERNEL_END
