// A set of observations, checked and placed once, to be compared with many orbits.
#pragma once

#include <vector>

#include "astrometry/optical.hpp"
#include "yarkocpp/observations.hpp"

namespace yarkocpp {

struct Arc {
  Arc() = default;
  Arc(const SolarSystem& system, const Astrometry& astrometry);

  // Observations count optical first, then radar; so do the rows of a Model.
  int optical_count() const { return static_cast<int>(optical.size()); }
  int size() const { return optical_count() + static_cast<int>(radar.size()); }
  bool is_radar(int index) const { return index >= optical_count(); }
  int first_row(int index) const { return is_radar(index) ? optical_count() + index : 2 * index; }
  int row_count(int index) const { return is_radar(index) ? 1 : 2; }
  double time(int index) const {
    return is_radar(index) ? radar[index - optical_count()].time : optical[index].observation.time;
  }
  bool usable(int index) const {
    return is_radar(index) ? radar[index - optical_count()].usable
                           : optical[index].observation.usable;
  }
  // Of the observations within the horizon.
  std::vector<double> sorted_times() const;

  // Into `model`, whose memory is reused.
  void observe(const SolarSystem& system, const DenseOutput& steps, Model& model) const;

  std::vector<Sighting> optical;
  std::vector<RadarObservation> radar;
  // Of each group of optical observations that share an error, the indices.
  std::vector<std::vector<int>> groups;
  // No orbit is followed to an observation outside these times.
  double horizon_first = -HUGE_VAL, horizon_last = HUGE_VAL;
};

// The sum of an observation's squared rows in `whitened`.
inline double squared_residual(const Arc& arc, const std::vector<double>& whitened, int index) {
  const double* rows = &whitened[arc.first_row(index)];
  return rows[0] * rows[0] + (arc.is_radar(index) ? 0 : rows[1] * rows[1]);
}

}  // namespace yarkocpp
