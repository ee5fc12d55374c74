// The integration of one orbit, whose steps are kept.
#include <algorithm>

#include "dynamics/integrator.hpp"
#include "dynamics/stepper.hpp"

YK_KERNEL_BEGIN
namespace {

class Integrator {
 public:
  Integrator(const Leg& leg, DenseOutput& output)
      : leg_(leg), output_(output), time_(leg.orbit.epoch), stepper_(leg) {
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
  // Leaves the converged step in `scene_`, and returns its signed length.
  double solve_step() {
    const Era& era = leg_.system.era(time_, leg_.direction);
    const auto& heartbeat = leg_.options.dynamics.heartbeat;
    for (;;) {
      if (output_.step_count++ % kStepsPerHeartbeat == 0 && heartbeat) heartbeat();
      stepper_.check_progress(output_.step_count);
      // Ending on a representable time keeps the clock exact.
      const double end = time_ + leg_.direction * stepper_.planned();
      const double h = std::clamp(end, era.first, era.last) - time_;
      set_scene(scene_, era, time_, h);
      if (stepper_.solve(scene_, h, stepper_.guess(std::abs(h)))) return h;
    }
  }

  void finish_step(double h) {
    Step* step = any_within(leg_.options.only_at, time_, time_ + h) || leg_.options.only_at.empty()
                     ? &output_.add_step(h)
                     : nullptr;
    PartialsBlock* kept[2] = {};
    for (int b = 0; step != nullptr && b < stepper_.blocks(); ++b) kept[b] = &output_.add_block();
    stepper_.finish(scene_, time_, h, step, kept);
  }

  const Leg& leg_;
  DenseOutput& output_;
  double time_;
  Stepper stepper_;
  Scene scene_;
};

}  // namespace

double integrate(const Leg& leg, DenseOutput& output) { return Integrator(leg, output).run(); }

YK_KERNEL_END
