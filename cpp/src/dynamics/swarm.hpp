// Many orbits of one epoch carried together. They share their steps where they can, and with them
// the ephemeris. No step is kept, so memory does not grow with the span.
#pragma once

#include <span>
#include <vector>

#include "dynamics/integrator.hpp"
#include "encounters/approaches.hpp"

namespace yarkocpp {

// Rows run over the orbits, then over the times. They are NaN after an orbit has hit something.
struct Sweep {
  std::vector<State> states;
  std::vector<StatePartials> partials;  // empty unless asked for
  std::vector<Approach> approaches;     // in no order; an impact is always among them
};

// Carries the orbits out to `first` and `last`, and gives their states at `options.only_at` and
// their approaches within `reach` au to `bodies` (indices of the major bodies).
// An orbit's steps depend on its companions, and so does its result, within the tolerance.
Sweep sweep(const Ephemeris& ephemeris, std::span<const Orbit> orbits, double first, double last,
            const TrajectoryOptions& options, const std::vector<int>& bodies, double reach);

// Takes down what the kernel's steps show.
struct Lookout {
  const SolarSystem& system;
  const TrajectoryOptions& options;
  const std::vector<int>& bodies;
  double reach;
  Sweep& sweep;

  // `suspects` has a bit for each body that the step may pass or hit. False if it hits one.
  bool record(int orbit, const Step& step, unsigned suspects);
};

// The legs differ only in their orbits.
YK_DECLARE_KERNEL(void integrate_swarm(std::span<const Leg> legs, Lookout& lookout))

}  // namespace yarkocpp
