// The integration loop: try a step, judge its length, then carry the partials across it.
#include <algorithm>

#include "dynamics/integrator.hpp"
#include "dynamics/step_control.hpp"
#include "dynamics/variational.hpp"
#include "yarkocpp/errors.hpp"

YK_KERNEL_BEGIN
namespace {

constexpr double kFirstStep = 4;        // days; a shorter one is found if need be
constexpr double kShortestStep = 1e-9;  // days
constexpr long kMostSteps = 20'000'000;
constexpr double kOvershoot = 1.25;  // a step this much longer than ideal is done again
constexpr double kFastestGrowth = 3;
constexpr long kStepsPerHeartbeat = 1024;

class Integrator {
 public:
  Integrator(const Leg& leg, DenseOutput& output)
      : leg_(leg),
        output_(output),
        time_(leg.orbit.epoch),
        state_(motion_of(leg.orbit.state)),
        nodes_(zero_vector()),
        columns_{{0, leg.options.parameters}, {8, leg.options.parameters}},
        blocks_(leg.options.partials ? 1 + (leg.options.parameters.size() > 2) : 0) {
    scene_.leg = &leg;
  }

  double run() {
    do {
      const double h = solve_step();
      const Impact impact = find_impact(scene_);
      finish_step(h);
      if (impact.body >= 0) {
        const double reached = time_ + h * kTables.node[std::max(impact.node - 1, 0)];
        if (leg_.direction * (leg_.end - reached) <= 0) break;
        output_.body_hit = impact.body;
        return reached;
      }
      time_ += h;
    } while (leg_.direction * (leg_.end - time_) > 0);
    return leg_.end;
  }

 private:
  // Leaves the converged step in `scene_` and `nodes_`, and returns its signed length.
  double solve_step() {
    const Era& era = leg_.system.era(time_, leg_.direction);
    const NodeAccelerations before = nodes_;
    for (;;) {
      count_step();
      // Ending on a representable time keeps the clock exact.
      const double h = std::clamp(time_ + leg_.direction * planned_, era.first, era.last) - time_;
      const double length = std::abs(h);
      locate_bodies(leg_.system, era, time_, h * load(kTables.node), scene_.bodies);
      const bool continues = length < 2 * kFastestGrowth * last_length_;
      nodes_ =
          NodeAccelerations(continues ? before.continued(length / last_length_) : before.first);
      if (!solve_collocation(scene_, state_.now(), h, nodes_)) {
        planned_ = length / 4;
        continue;
      }
      const double ideal = ideal_step(scene_, length, nodes_.last_term_squared());
      if (length > kOvershoot * ideal) {
        planned_ = 0.85 * ideal;
        continue;
      }
      // When steps are shrinking, as before a perihelion, expect them to go on shrinking.
      const double trend = last_ideal_ > ideal ? std::max(ideal / last_ideal_, 0.5) : 1;
      planned_ = std::min({trend * ideal, kFastestGrowth * planned_, shadow_step(scene_)});
      last_ideal_ = ideal, last_length_ = length;
      return h;
    }
  }

  void count_step() {
    const auto& heartbeat = leg_.options.dynamics.heartbeat;
    if (output_.step_count++ % kStepsPerHeartbeat == 0 && heartbeat) heartbeat();
    if (!(planned_ > kShortestStep) || output_.step_count > kMostSteps) {
      throw OrbitError("the orbit cannot be integrated: its steps become too short");
    }
  }

  void finish_step(double h) {
    Step* step = wanted(h) ? &output_.add_step(h) : nullptr;
    if (step != nullptr) {
      step->start = time_, step->length = h, step->initial = state_.now();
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
    MajorBodies::differentiate(scene_, jacobian);
    SmallForces::differentiate(scene_, jacobian);
    for (int b = 0; b < blocks_; ++b) {
      PartialsBlock* block = step != nullptr ? &output_.add_block() : nullptr;
      columns_[b].advance(h, jacobian, block);
      if (step != nullptr) step->partials[b] = block;
    }
  }

  bool wanted(double h) const {
    const std::vector<double>& times = leg_.options.only_at;
    const auto next = std::lower_bound(times.begin(), times.end(), std::min(time_, time_ + h));
    return times.empty() || (next != times.end() && *next <= std::max(time_, time_ + h));
  }

  const Leg& leg_;
  DenseOutput& output_;
  double time_, planned_ = kFirstStep, last_length_ = 0, last_ideal_ = 0;
  RunningState state_;
  NodeAccelerations nodes_;
  Scene scene_;
  PartialsColumns columns_[2];
  int blocks_;
};

}  // namespace

double integrate(const Leg& leg, DenseOutput& output) { return Integrator(leg, output).run(); }

YK_KERNEL_END
