// The optical observations as the search for a first orbit sees them: in order, thinned, and
// grouped into nights and apparitions.
#pragma once

#include <vector>

#include "astrometry/arc.hpp"

namespace yarkocpp {

// Indices from `begin` up to, but not including, `end`.
struct Range {
  int begin, end;

  int size() const { return end - begin; }
  bool holds(int index) const { return begin <= index && index < end; }
  bool operator==(const Range&) const = default;
};

class Nights {
 public:
  Nights(const SolarSystem& system, std::span<const OpticalObservation> observations);

  int size() const { return static_cast<int>(starts_.size()) - 1; }
  Range all() const { return {0, size()}; }
  std::span<const Sighting> sightings(Range nights) const {
    return {sightings_.data() + starts_[nights.begin], sightings_.data() + starts_[nights.end]};
  }
  std::span<const Sighting> sightings(int night) const { return sightings({night, night + 1}); }
  double time(int night) const { return sightings(night).front().observation.time; }
  // From the first observation to the last, days.
  double span(Range nights) const {
    return sightings(nights).back().observation.time - time(nights.begin);
  }
  Arc arc(Range nights) const;

  // The most promising first.
  std::vector<Range> apparitions() const;

 private:
  std::vector<Sighting> sightings_;
  std::vector<int> starts_;  // of each night in `sightings_`, and one past the last
};

}  // namespace yarkocpp
