#include "encounters/approaches.hpp"

#include <algorithm>

namespace yarkocpp {
namespace {

// A step seen from one body. Places in it are fractions of its length.
class Passage {
 public:
  Passage(const SolarSystem& system, const Step& step, int body)
      : system_(system), step_(step), body_(body) {}

  void search(std::vector<Approach>& found) const {
    const auto depth = [&](double at) { return surface_radius(body_) - norm(motion(at).position); };
    const auto receding = [&](double at) { return receding_rate(motion(at)); };
    Motion before = motion(0);
    if (depth(0) > 0) return found.push_back(approach(0, true));
    for (int node = 0; node < radau::kNodes; ++node) {
      const double from = radau::kTables.node[node];
      const double to = node + 1 < radau::kNodes ? radau::kTables.node[node + 1] : 1;
      const Motion after = motion(to);
      const bool turns = receding_rate(before) < 0 && receding_rate(after) >= 0;
      if (turns || norm(after.position) < surface_radius(body_)) {
        const double nearest = turns ? root(receding, from, to) : to;
        if (depth(nearest) > 0) return found.push_back(approach(root(depth, from, nearest), true));
        found.push_back(approach(nearest, false));
      }
      before = after;
    }
  }

 private:
  Motion motion(double at) const {
    const double offset = at * step_.length;
    return step_.motion(step_.start, offset) - system_.motion(body_, step_.start, offset);
  }

  double receding_rate(const Motion& relative) const {
    return step_.length * dot(relative.position, relative.velocity);
  }

  // Of a function that rises through zero, by false position in its Illinois form.
  template <class Function>
  static double root(const Function& f, double low, double high) {
    constexpr double kPrecision = 1e-12;
    constexpr int kMostIterations = 60;
    double at_low = f(low), at_high = f(high), guess = high;
    for (int iteration = 0, side = 0; iteration < kMostIterations && at_high > at_low;
         ++iteration) {
      const double previous = guess;
      guess = low - at_low * (high - low) / (at_high - at_low);
      if (std::abs(guess - previous) < kPrecision) break;
      const double value = f(guess);
      if (value < 0) {
        at_high /= side < 0 ? 2 : 1;
        low = guess, at_low = value, side = -1;
      } else {
        at_low /= side > 0 ? 2 : 1;
        high = guess, at_high = value, side = 1;
      }
    }
    return guess;
  }

  Approach approach(double at, bool hit) const {
    constexpr double kNudge = 1e-3;
    const double time = step_.start + at * step_.length;
    const double from = std::max(at - kNudge, 0.0), to = std::min(at + kNudge, 1.0);
    const Vector3 pull =
        (1 / ((to - from) * step_.length)) * (motion(to).velocity - motion(from).velocity);
    const Vector3 carried = system_.motion(body_ == kMoon ? kEarth : body_, time).velocity -
                            system_.motion(kSun, time).velocity;
    return {.time = time,
            .state = state_of(motion(at)),
            .acceleration = {pull.x, pull.y, pull.z},
            .body_velocity = {carried.x, carried.y, carried.z},
            .partials = step_.state_partials(time),
            .gm = system_.gm[body_],
            .radius = surface_radius(body_),
            .orbit = 0,
            .body = body_,
            .hit = hit};
  }

  const SolarSystem& system_;
  const Step& step_;
  int body_;
};

}  // namespace

bool find_approaches(const SolarSystem& system, const Step& step, unsigned bodies,
                     std::vector<Approach>& found) {
  const auto known = std::ssize(found);
  for (int body = 0; body < kBodies; ++body) {
    if (bodies >> body & 1) Passage(system, step, body).search(found);
  }
  std::sort(found.begin() + known, found.end(), [&](const Approach& a, const Approach& b) {
    return step.length * (b.time - a.time) > 0;
  });
  const auto impact =
      std::find_if(found.begin() + known, found.end(), [](const Approach& a) { return a.hit; });
  if (impact == found.end()) return false;
  found.erase(impact + 1, found.end());
  return true;
}

}  // namespace yarkocpp
