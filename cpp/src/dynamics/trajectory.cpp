#include "yarkocpp/trajectory.hpp"

#include <algorithm>
#include <cstdio>
#include <stdexcept>

#include "dynamics/integrator.hpp"
#include "yarkocpp/errors.hpp"

namespace yarkocpp {
namespace {

// No other body keeps this close to a perturbing asteroid at so low a speed (170 m/s).
constexpr double kSameBodyDistance = 3e-3, kSameBodySpeed = 1e-4;

const Step& step_at(const DenseOutput& steps, double time) {
  if (const Step* step = steps.find(time)) return *step;
  char text[160];
  if (steps.body_hit >= 0 && (time < steps.first || time > steps.last)) {
    std::snprintf(text, sizeof text, "the orbit hits %s at JD %.5f TDB",
                  kBodyFacts[steps.body_hit].name,
                  2451545 + (time > steps.last ? steps.last : steps.first));
  } else {
    std::snprintf(text, sizeof text, "the trajectory does not hold JD %.5f TDB", 2451545 + time);
  }
  throw OrbitError(text);
}

}  // namespace

std::array<double, kBodies> masses_felt(const SolarSystem& system, const Orbit& orbit) {
  std::array<double, kBodies> gm = system.gm;
  const Motion own = motion_of(orbit.state);
  if (norm(own.position) < 1.5) return gm;  // none of the 16 comes so near the Sun
  for (int body = kMajorBodies; body < kBodies; ++body) {
    const Motion apart = own - system.motion(body, orbit.epoch);
    if (norm(apart.position) < kSameBodyDistance && norm(apart.velocity) < kSameBodySpeed) {
      gm[body] = 0;
    }
  }
  return gm;
}

void check_integration(const SolarSystem& system, const Orbit& orbit, double first, double last,
                       const TrajectoryOptions& options) {
  for (const double time : {orbit.epoch, first, last}) system.era(time);
  const auto finite = [](double value) { return std::isfinite(value); };
  if (!std::ranges::all_of(orbit.state, finite) || !std::ranges::all_of(orbit.parameters, finite)) {
    throw std::invalid_argument("the orbit holds a value that is not a finite number");
  }
  if (!(options.dynamics.tolerance > 0)) throw std::invalid_argument("tolerance must be positive");
  bool seen[kParameterCount] = {};
  for (const int parameter : options.parameters) {
    if (parameter < 0 || parameter >= kParameterCount || seen[parameter]) {
      throw std::invalid_argument("each parameter must exist, and may be named once");
    }
    seen[parameter] = true;
  }
  if (!std::ranges::is_sorted(options.only_at)) {
    throw std::invalid_argument("only_at must be in rising order");
  }
}

Trajectory::Trajectory(const Ephemeris& ephemeris, const Orbit& orbit, double first, double last,
                       const TrajectoryOptions& options) {
  const SolarSystem& system = ephemeris.bodies();
  check_integration(system, orbit, first, last, options);
  auto steps = std::make_shared<DenseOutput>();
  steps->first = steps->last = orbit.epoch;
  steps->has_partials = options.partials;
  const auto gm = masses_felt(system, orbit);
  const bool backward = first < orbit.epoch || orbit.epoch == ephemeris.last_time();
  if (backward) {
    steps->first = YK_KERNEL(integrate)({system, orbit, options, gm, -1, first}, *steps);
  }
  if (last > orbit.epoch || !backward) {
    const double end = std::max(last, orbit.epoch);
    steps->last = YK_KERNEL(integrate)({system, orbit, options, gm, 1, end}, *steps);
  }
  steps->index();
  steps_ = std::move(steps);
}

double Trajectory::first_time() const { return steps_->first; }
double Trajectory::last_time() const { return steps_->last; }
long Trajectory::step_count() const { return steps_->step_count; }
const char* Trajectory::body_hit() const {
  return steps_->body_hit < 0 ? nullptr : kBodyFacts[steps_->body_hit].name;
}

State Trajectory::state(double time) const { return state_of(step_at(*steps_, time).motion(time)); }

std::array<Gradient, 6> Trajectory::partials(double time) const {
  if (!steps_->has_partials) throw std::invalid_argument("the trajectory has no partials");
  return step_at(*steps_, time).state_partials(time);
}

}  // namespace yarkocpp
