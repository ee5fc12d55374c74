// The steps of an integration, each kept as its polynomial so that it can be read at any time.
#pragma once

#include <deque>
#include <vector>

#include "dynamics/radau.hpp"
#include "vector3.hpp"
#include "yarkocpp/trajectory.hpp"

namespace yarkocpp {

// Eight columns of the variational equations over one step.
struct PartialsBlock {
  PartialsBlock() {}  // left unfilled: the integrator writes all of it
  double position[3][8], velocity[3][8];
  double acceleration[radau::kNodes][3][8];
};

static_assert(kMaxColumns <= 2 * 8, "a step holds two blocks of eight columns");

using StatePartials = std::array<Gradient, 6>;  // row i is of state component i

struct Step {
  double start, length;  // the length is negative when integrating backward
  Motion initial;
  double acceleration[3][radau::kNodes];
  const PartialsBlock* partials[2];  // columns 0-7 and the rest, or null

  // At `time` + `offset`, which may lie outside the step by a light time.
  Motion motion(double time, double offset = 0) const;
  // The gradients of `count` quantities, from their gradients by the position or the velocity.
  void add_position_partials(double time, const Vector3* by_position, Gradient* out,
                             int count) const;
  void add_velocity_partials(double time, const Vector3* by_velocity, Gradient* out,
                             int count) const;
  StatePartials state_partials(double time) const;
};

class DenseOutput {
 public:
  Step& add_step(double length) {
    return length > 0 ? steps_.emplace_back() : steps_.emplace_front();
  }
  PartialsBlock& add_block() { return blocks_.emplace_back(); }
  // Call after the last step has been added.
  void index();

  // The step that holds `time`, or null if the integration did not reach or keep it.
  const Step* find(double time) const;

  double first = 0, last = 0;
  int body_hit = -1;
  long step_count = 0;  // tried, whether or not kept
  bool has_partials = false;

 private:
  std::deque<Step> steps_;  // in order of time
  std::deque<PartialsBlock> blocks_;
  std::vector<double> ends_;  // the later end of each step
};

}  // namespace yarkocpp
