#include "fit/preliminary.hpp"

namespace yarkocpp {
namespace {

Vector3 site_of(const Sighting& sighting) {
  return sighting.observer.position - sighting.sun.position;
}

Orbit orbit_of(const Sighting& when, const Motion& heliocentric, double distance) {
  const Vector3 during_light_time = (distance / kLightSpeed) * heliocentric.velocity;
  return {
      when.observation.time, state_of(when.sun + heliocentric + Motion{during_light_time, {}}), {}};
}

// The three heliocentric positions are coplanar: r2 = c1 r1 + c3 r3, where c1 and c3 follow from
// the f and g series and so from |r2| (Milani and Gronchi 2010, section 9.3).
struct Triplet {
  Vector3 site[3], sight[3];
  double before, after;  // the first and last times, less the middle one

  double pull(double distance) const {
    return kGmSun / std::pow(norm(site[1] + distance * sight[1]), 3);
  }

  // The three distances that a trial value of the middle one implies.
  std::array<double, 3> distances(double trial) const {
    const double span = after - before, k = pull(trial) / 6;
    const double c1 = after / span * (1 + k * (span * span - after * after));
    const double c3 = -before / span * (1 + k * (span * span - before * before));
    const Vector3 gap =
        (1 / dot(sight[0], cross(sight[1], sight[2]))) * (site[1] - c1 * site[0] - c3 * site[2]);
    return {dot(gap, cross(sight[1], sight[2])) / c1, dot(gap, cross(sight[0], sight[2])),
            dot(gap, cross(sight[0], sight[1])) / c3};
  }
  bool overshoots(double trial) const { return distances(trial)[1] > trial; }

  Motion motion(const std::array<double, 3>& distance) const {
    const double k = pull(distance[1]);
    const auto f = [k](double t) { return 1 - k * t * t / 2; };
    const auto g = [k](double t) { return t * (1 - k * t * t / 6); };
    const auto position = [&](int i) { return site[i] + distance[i] * sight[i]; };
    return {position(1), (1 / (f(before) * g(after) - f(after) * g(before))) *
                             (f(before) * position(2) - f(after) * position(0))};
  }
};

}  // namespace

std::vector<Orbit> gauss_orbits(const Sighting& first, const Sighting& middle,
                                const Sighting& last) {
  // The roots of the degree-8 polynomial crowd together in the distance from the Sun, so they are
  // sought in the distance from the observer, au.
  constexpr double kNearest = 1e-4, kFarthest = 200, kRatio = 1.12;
  const Triplet triplet{{site_of(first), site_of(middle), site_of(last)},
                        {first.direction(), middle.direction(), last.direction()},
                        first.observation.time - middle.observation.time,
                        last.observation.time - middle.observation.time};
  std::vector<Orbit> orbits;
  if (!(triplet.before < 0 && triplet.after > 0)) return orbits;
  bool below = triplet.overshoots(kNearest);
  for (double edge = kNearest; edge < kFarthest; edge *= kRatio) {
    double low = edge, high = edge * kRatio;
    if (triplet.overshoots(high) == below) continue;
    for (int halving = 0; halving < 24; ++halving) {
      const double trial = (low + high) / 2;
      (triplet.overshoots(trial) == below ? low : high) = trial;
    }
    below = !below;
    const std::array<double, 3> distance = triplet.distances(low);
    if (distance[0] > 0 && distance[1] > 0 && distance[2] > 0) {
      orbits.push_back(orbit_of(middle, triplet.motion(distance), distance[1]));
    }
  }
  return orbits;
}

Orbit ranged_orbit(const Sighting& first, const Sighting& last, double distance) {
  const double span = last.observation.time - first.observation.time;
  const Vector3 from = site_of(first) + distance * first.direction();
  const Vector3 to = site_of(last) + distance * last.direction();
  const Vector3 fall = (-kGmSun / std::pow(norm(from), 3)) * from;
  return orbit_of(first, {from, (1 / span) * (to - from) - (span / 2) * fall}, distance);
}

}  // namespace yarkocpp
