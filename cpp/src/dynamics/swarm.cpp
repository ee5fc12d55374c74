#include "dynamics/swarm.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace yarkocpp {
namespace {

// Every row is NaN, but those of the epoch itself.
Sweep blank_sweep(std::span<const Orbit> orbits, const TrajectoryOptions& options) {
  State unknown;
  StatePartials unknown_partials, identity{};
  unknown.fill(std::numeric_limits<double>::quiet_NaN());
  for (int row = 0; row < 6; ++row) unknown_partials[row].fill(unknown[0]), identity[row][row] = 1;
  Sweep blank;
  for (const Orbit& orbit : orbits) {
    for (const double time : options.only_at) {
      const bool at_epoch = time == orbit.epoch;
      blank.states.push_back(at_epoch ? orbit.state : unknown);
      if (options.partials) blank.partials.push_back(at_epoch ? identity : unknown_partials);
    }
  }
  return blank;
}

}  // namespace

bool Lookout::record(int orbit, const Step& step, unsigned suspects) {
  const std::size_t known = sweep.approaches.size();
  const bool hit = find_approaches(system, step, suspects, sweep.approaches);
  const double end = hit ? sweep.approaches.back().time : step.start + step.length;
  const auto unwanted = [&](const Approach& approach) {
    const bool watched = std::ranges::count(bodies, approach.body) > 0;
    return !approach.hit && !(watched && norm(motion_of(approach.state).position) <= reach);
  };
  auto& found = sweep.approaches;
  found.erase(std::remove_if(found.begin() + known, found.end(), unwanted), found.end());
  for (std::size_t k = known; k < found.size(); ++k) found[k].orbit = orbit;

  const std::vector<double>& times = options.only_at;
  auto time = std::ranges::lower_bound(times, std::min(step.start, end));
  for (; time != times.end() && *time <= std::max(step.start, end); ++time) {
    const std::size_t row = orbit * times.size() + (time - times.begin());
    sweep.states[row] = state_of(step.motion(*time));
    if (options.partials) sweep.partials[row] = step.state_partials(*time);
  }
  return !hit;
}

Sweep sweep(const Ephemeris& ephemeris, std::span<const Orbit> orbits, double first, double last,
            const TrajectoryOptions& options, const std::vector<int>& bodies, double reach) {
  const SolarSystem& system = ephemeris.bodies();
  for (const Orbit& orbit : orbits) {
    check_integration(system, orbit, first, last, options);
    if (orbit.epoch != orbits[0].epoch) throw std::invalid_argument("the epochs must be equal");
  }
  for (const int body : bodies) {
    if (body < 0 || body >= kMajorBodies) throw std::invalid_argument("no such major body");
  }
  Sweep result = blank_sweep(orbits, options);
  Lookout lookout{system, options, bodies, reach, result};
  for (const auto& [direction, end] : {std::pair(-1.0, first), std::pair(1.0, last)}) {
    if (orbits.empty() || direction * (end - orbits[0].epoch) <= 0) continue;
    std::vector<Leg> legs;
    for (const Orbit& orbit : orbits) {
      legs.push_back({system, orbit, options, masses_felt(system, orbit), direction, end});
    }
    YK_KERNEL(integrate_swarm)(legs, lookout);
  }
  return result;
}

}  // namespace yarkocpp
