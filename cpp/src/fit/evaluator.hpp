// Compares orbits with observations, and counts the work that this takes.
#pragma once

#include <limits>
#include <optional>

#include "astrometry/arc.hpp"

namespace yarkocpp {

class Evaluator {
 public:
  Evaluator(const Ephemeris& ephemeris, const Dynamics& dynamics) : ephemeris_(ephemeris) {
    options_.dynamics = dynamics;
  }

  // With the partials by the state and by `solve`; with none if `solve` is null.
  // False if the orbit cannot be integrated at all.
  bool evaluate(const Arc& arc, const Orbit& orbit, const std::vector<Parameter>* solve,
                Model& model);
  // The same orbit at another epoch, unless it hits something on the way.
  std::optional<Orbit> moved_to(const Orbit& orbit, double epoch);

  const SolarSystem& system() const { return ephemeris_.bodies(); }
  int propagations() const { return propagations_; }
  // In integration steps, so that a limit on it does not depend on the machine.
  long work() const { return work_; }
  // Until the next call, every orbit fails at once when the work has reached `limit`.
  void limit_work(long limit) { limit_ = limit; }
  bool exhausted() const { return work_ >= limit_; }

 private:
  std::optional<Trajectory> integrate(const Orbit& orbit);

  const Ephemeris& ephemeris_;
  TrajectoryOptions options_;
  int propagations_ = 0;
  long work_ = 0, limit_ = std::numeric_limits<long>::max();
};

// Whether the trajectory behind `model` came as far as this observation.
inline bool reached(const Arc& arc, const Model& model, int index) {
  return std::isfinite(arc.is_radar(index) ? model.radar[index - arc.optical_count()].residual
                                           : model.optical[index].residual_ra);
}

// The angle between the observed and the computed position, rad; π if it was not reached.
inline double miss_angle(const OpticalPrediction& p) {
  const double angle = std::sqrt(p.residual_ra * p.residual_ra + p.residual_dec * p.residual_dec);
  return std::isfinite(angle) ? angle : kPi;
}

}  // namespace yarkocpp
