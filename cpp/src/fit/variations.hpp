// Closing a gap that is too wide for linear corrections, by walking the line of variations: the
// curve of orbits that fit the known arc about equally well (Milani et al. 2005).
#pragma once

#include "fit/corrector.hpp"

namespace yarkocpp {

// Orbits that fit `known` and pass near `target`, the most likely first. `orbit` is the best fit,
// and `spread` the target's predicted uncertainty, rad.
std::vector<Orbit> orbits_passing_near(Evaluator& evaluator, const Arc& known, const Orbit& orbit,
                                       const Sighting& target, double spread);

}  // namespace yarkocpp
