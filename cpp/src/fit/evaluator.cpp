#include "fit/evaluator.hpp"

#include <algorithm>

#include "yarkocpp/errors.hpp"

namespace yarkocpp {

std::optional<Trajectory> Evaluator::integrate(const Orbit& orbit) {
  // A diverging iteration can propose anything. Light time needs speeds far below that of light.
  constexpr double kFarthest = 1e4, kFastest = 1;
  if (exhausted()) return std::nullopt;
  ++propagations_;
  const Motion motion = motion_of(orbit.state);
  const auto finite = [](double value) { return std::isfinite(value); };
  if (!(norm(motion.position) < kFarthest && norm(motion.velocity) < kFastest) ||
      !std::ranges::all_of(orbit.parameters, finite)) {
    return std::nullopt;
  }
  try {
    Trajectory trajectory(ephemeris_, orbit, options_.only_at.front(), options_.only_at.back(),
                          options_);
    work_ += trajectory.step_count();
    return trajectory;
  } catch (const OrbitError&) {
    return std::nullopt;
  }
}

bool Evaluator::evaluate(const Arc& arc, const Orbit& orbit, const std::vector<Parameter>* solve,
                         Model& model) {
  constexpr int kObservationsPerStep = 8;  // of equal cost
  work_ += 1 + arc.size() / kObservationsPerStep;
  options_.partials = solve != nullptr;
  options_.parameters = solve != nullptr ? *solve : std::vector<Parameter>{};
  options_.only_at = arc.sorted_times();
  const std::optional<Trajectory> trajectory = integrate(orbit);
  if (trajectory) arc.observe(system(), trajectory->steps(), model);
  return trajectory.has_value();
}

std::optional<Orbit> Evaluator::moved_to(const Orbit& orbit, double epoch) {
  if (epoch == orbit.epoch) return orbit;
  options_.partials = false;
  options_.parameters.clear();
  options_.only_at = {epoch};
  const std::optional<Trajectory> trajectory = integrate(orbit);
  if (!trajectory || trajectory->body_hit() != nullptr) return std::nullopt;
  return Orbit{epoch, trajectory->state(epoch), orbit.parameters};
}

}  // namespace yarkocpp
