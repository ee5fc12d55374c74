#include "astrometry/arc.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <stdexcept>
#include <string>

#include "astrometry/radar.hpp"

namespace yarkocpp {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

bool is_sound(const OpticalObservation& o) {
  const double total = o.ra + o.dec + o.sigma_ra + o.sigma_dec + o.time_sigma +
                       o.photocentre_radius + norm(vector_of(o.observer)) +
                       norm(vector_of(o.observer_velocity));
  return std::isfinite(total) && o.sigma_ra > 0 && o.sigma_dec > 0 && std::abs(o.correlation) < 1 &&
         o.photocentre_radius >= 0;
}

bool is_sound(const RadarObservation& o) {
  const double total = o.value + o.sigma + o.clock_rate + o.bounce_radius +
                       norm(vector_of(o.receiver)) + norm(vector_of(o.transmitter)) +
                       norm(vector_of(o.earth_spin));
  return std::isfinite(total) && o.sigma > 0;
}

template <class Observation>
void check(std::span<const Observation> observations, const char* kind) {
  for (std::size_t index = 0; index < observations.size(); ++index) {
    if (is_sound(observations[index])) continue;
    throw std::invalid_argument(std::string(kind) + " observation " + std::to_string(index) +
                                " has a value that is not finite, or an impossible uncertainty");
  }
}

}  // namespace

Arc::Arc(const SolarSystem& system, const Astrometry& astrometry)
    : radar(astrometry.radar.begin(), astrometry.radar.end()) {
  check(astrometry.optical, "optical");
  check(astrometry.radar, "radar");
  for (const RadarObservation& observation : radar) system.era(observation.time);
  optical.reserve(astrometry.optical.size());
  std::map<std::int64_t, std::vector<int>> members;
  for (const OpticalObservation& observation : astrometry.optical) {
    if (observation.group != 0) members[observation.group].push_back(optical_count());
    optical.emplace_back(system, observation);
  }
  for (auto& [group, indices] : members) groups.push_back(std::move(indices));
}

std::vector<double> Arc::sorted_times() const {
  std::vector<double> times(size());
  for (int index = 0; index < size(); ++index) times[index] = time(index);
  std::erase_if(times, [this](double time) { return time < horizon_first || time > horizon_last; });
  if (!std::ranges::is_sorted(times)) std::ranges::stable_sort(times);
  return times;
}

void Arc::observe(const SolarSystem& system, const DenseOutput& steps, Model& model) const {
  const std::size_t rows = 2 * optical.size() + radar.size();
  model.optical.resize(optical.size());
  model.radar.resize(radar.size());
  model.whitened.assign(rows, 0);
  model.design.assign(steps.has_partials ? rows : 0, Gradient{});
  for (int index = 0; index < size(); ++index) {
    const Step* step = steps.find(time(index));
    double* whitened = &model.whitened[first_row(index)];
    Gradient* design = steps.has_partials ? &model.design[first_row(index)] : nullptr;
    if (is_radar(index)) {
      const int k = index - optical_count();
      model.radar[k] = step != nullptr ? predict_radar(system, radar[k], *step, whitened, design)
                                       : RadarPrediction{kNan, kNan};
    } else if (step != nullptr) {
      model.optical[index] = predict_optical(optical[index], *step, whitened, design);
    } else {
      model.optical[index] = {kNan, kNan, kNan, kNan, kNan, kNan, kNan, kNan, kNan};
    }
  }
}

Model observe(const Ephemeris& ephemeris, const Trajectory& trajectory,
              const Astrometry& astrometry) {
  Model model;
  Arc(ephemeris.bodies(), astrometry).observe(ephemeris.bodies(), trajectory.steps(), model);
  return model;
}

}  // namespace yarkocpp
