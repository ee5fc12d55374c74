// Propagation with partial derivatives, by 15th-order Gauss-Radau collocation.
//
// The forces are the Sun, the planets, the Moon, Pluto and 16 asteroids as point masses;
// first-order relativity from the 11 major bodies; A1, A2 and A3; radiation pressure; and, as an
// option, oblateness. An orbit that starts on one of the 16 asteroids is taken to be it, and does
// not feel its pull.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "yarkocpp/ephemeris.hpp"

namespace yarkocpp {

// A1, A2, A3: radial, transverse and normal acceleration at 1 au, in au/d², falling as 1/r².
// AMR: the area-to-mass ratio that sunlight presses on, in m²/t.
// kParameterEnd is no parameter: it sizes every array of them, so a new one goes before it.
enum Parameter { A1, A2, A3, AMR, kParameterEnd };
inline constexpr int kParameterCount = kParameterEnd;
using Parameters = std::array<double, kParameterCount>;  // indexed by Parameter

struct Orbit {
  double epoch = 0;
  State state{};
  Parameters parameters{};
};

struct Dynamics {
  // Bounds the last term of each step's series, relative to the acceleration. The default keeps a
  // near-Earth asteroid within a metre over decades.
  double tolerance = 1e-6;
  // The Earth's J2 to J4 and the Sun's J2.
  bool oblateness = false;
  // Called every few milliseconds of work. Throw from it to abandon the call.
  std::function<void()> heartbeat;
};

// Derivatives of one quantity: by the six components of the initial state, then by the chosen
// parameters in the order given, then zeros.
inline constexpr int kMaxColumns = 6 + kParameterCount;
using Gradient = std::array<double, kMaxColumns>;
using Covariance = std::array<Gradient, kMaxColumns>;

struct TrajectoryOptions {
  Dynamics dynamics;
  bool partials = false;
  std::vector<Parameter> parameters;  // whose partials are wanted
  // If not empty, the only times that will be asked for, in rising order. Saves memory and time.
  std::vector<double> only_at;
};

class DenseOutput;

// An orbit integrated from its epoch out to `first` and `last`, or until it hits something.
// The steps do not depend on the times asked for, so neither do the results.
class Trajectory {
 public:
  Trajectory(const Ephemeris& ephemeris, const Orbit& orbit, double first, double last,
             const TrajectoryOptions& options = {});

  // The span reached, and the name of the body that cut it short, or nullptr.
  double first_time() const;
  double last_time() const;
  const char* body_hit() const;
  long step_count() const;

  // Both throw OrbitError outside the span reached. Row i of the partials is of state component i.
  State state(double time) const;
  std::array<Gradient, 6> partials(double time) const;

  // For the library's own use.
  const DenseOutput& steps() const { return *steps_; }

 private:
  std::shared_ptr<const DenseOutput> steps_;
};

}  // namespace yarkocpp
