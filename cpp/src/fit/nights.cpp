#include "fit/nights.hpp"

#include <algorithm>

namespace yarkocpp {
namespace {

constexpr double kNightDays = 0.5;
constexpr int kFewestBins = 12;  // an arc of hours is cut into this many "nights"
constexpr double kApparitionGapDays = 100;
constexpr int kPerNight = 4, kPerCrowdedNight = 2, kManyNights = 100;

using Group = std::span<const OpticalObservation* const>;

// Observers' own σ can be far below their errors, and a link must not fail for that.
OpticalObservation floored(OpticalObservation observation) {
  constexpr double kLeastSigma = 0.3 * kArcsec, kLeastTimeSigma = 1;
  observation.sigma_ra = std::max(observation.sigma_ra, kLeastSigma);
  observation.sigma_dec = std::max(observation.sigma_dec, kLeastSigma);
  observation.correlation = 0;
  observation.time_sigma = std::max(observation.time_sigma, kLeastTimeSigma);
  return observation;
}

std::vector<Group> group_into_nights(const std::vector<const OpticalObservation*>& sorted) {
  const double width = std::min(kNightDays, (sorted.back()->time - sorted[0]->time) / kFewestBins);
  std::vector<Group> groups;
  for (auto first = sorted.begin(); first != sorted.end();) {
    const auto past = std::find_if(first, sorted.end(), [&](const OpticalObservation* o) {
      return o->time - (*first)->time > width;
    });
    groups.emplace_back(first, past);
    first = past;
  }
  return groups;
}

}  // namespace

Nights::Nights(const SolarSystem& system, std::span<const OpticalObservation> observations)
    : starts_{0} {
  std::vector<const OpticalObservation*> sorted;
  for (const OpticalObservation& observation : observations) {
    if (observation.usable) sorted.push_back(&observation);
  }
  if (sorted.empty()) return;
  std::ranges::stable_sort(sorted, {}, &OpticalObservation::time);
  const std::vector<Group> groups = group_into_nights(sorted);
  const int most = groups.size() > kManyNights ? kPerCrowdedNight : kPerNight;
  for (const Group& group : groups) {
    const int count = static_cast<int>(group.size()), kept = std::min(count, most);
    for (int k = 0; k < kept; ++k) {
      sightings_.emplace_back(system,
                              floored(*group[kept == 1 ? 0 : k * (count - 1) / (kept - 1)]));
    }
    starts_.push_back(static_cast<int>(sightings_.size()));
  }
}

Arc Nights::arc(Range nights) const {
  Arc arc;
  const std::span<const Sighting> chosen = sightings(nights);
  arc.optical.assign(chosen.begin(), chosen.end());
  return arc;
}

std::vector<Range> Nights::apparitions() const {
  struct Scored {
    Range nights;
    double score;
  };
  std::vector<Scored> found;
  for (int begin = 0, end = 1; begin < size(); begin = end++) {
    while (end < size() && time(end) - time(end - 1) < kApparitionGapDays) ++end;
    double information = 0;
    for (int night = begin; night < end; ++night) {
      information += std::pow(sightings(night).front().observation.sigma_dec, -2);
    }
    // Two nights cannot give an orbit, however far apart.
    const double span = std::min(this->span({begin, end}), end - begin > 2 ? 150.0 : 1.0);
    found.push_back({{begin, end}, span * span * std::sqrt(information)});
  }
  std::ranges::stable_sort(found, std::greater{}, &Scored::score);
  std::vector<Range> ranked;
  for (const Scored& apparition : found) ranked.push_back(apparition.nights);
  return ranked;
}

}  // namespace yarkocpp
