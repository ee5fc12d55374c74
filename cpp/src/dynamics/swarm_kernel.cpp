// The steps of a swarm. Most orbits take each step together. Those that need shorter ones, as near
// a planet, cover the same interval by themselves in the same way, and then rejoin the rest.
#include <algorithm>
#include <numeric>

#include "dynamics/stepper.hpp"
#include "dynamics/swarm.hpp"

YK_KERNEL_BEGIN
namespace {

class Swarm {
 public:
  Swarm(std::span<const Leg> legs, Lookout& lookout) : legs_(legs), lookout_(lookout) {
    steppers_.reserve(legs.size());
    for (const Leg& leg : legs) steppers_.emplace_back(leg);
    scene_.leg = &legs[0];
  }

  void run() {
    const Leg& leg = legs_[0];
    std::vector<int> flying(legs_.size());
    std::iota(flying.begin(), flying.end(), 0);
    for (double time = leg.orbit.epoch; time != leg.end;) {
      era_ = &leg.system.era(time, leg.direction);
      const double end = std::clamp(leg.end, era_->first, era_->last);
      advance(flying, time, end);
      time = end;
    }
  }

 private:
  // Takes `group`, which is in rising order, to `end`, and drops from it those that hit something.
  void advance(std::vector<int>& group, double time, const double end) {
    std::vector<int> stepped, behind;
    while (time != end && !group.empty()) {
      const double steps = std::ceil(std::abs(end - time) / common_length(group));
      const double next = steps > 1 ? time + (end - time) / steps : end;
      stepped.clear(), behind.clear();
      step(group, time, next - time, stepped, behind);
      if (behind.size() == group.size()) continue;
      if (!behind.empty()) advance(behind, time, next);
      group.resize(stepped.size() + behind.size());
      std::merge(stepped.begin(), stepped.end(), behind.begin(), behind.end(), group.begin());
      time = next;
    }
  }

  // The longest step that suits all whose needs are near those of the least demanding.
  double common_length(const std::vector<int>& group) {
    constexpr double kNear = 0.7;
    double longest = 0;
    for (const int orbit : group) longest = std::max(longest, steppers_[orbit].planned());
    double length = longest;
    for (const int orbit : group) {
      steppers_[orbit].check_progress(tried_ / static_cast<long>(legs_.size()));
      const double planned = steppers_[orbit].planned();
      if (planned >= kNear * longest) length = std::min(length, planned);
    }
    return length;
  }

  void step(const std::vector<int>& group, double time, double h, std::vector<int>& stepped,
            std::vector<int>& behind) {
    const auto& heartbeat = lookout_.options.dynamics.heartbeat;
    const bool wanted = any_within(lookout_.options.only_at, time, time + h);
    set_scene(scene_, *era_, time, h);
    // Neighbours' guesses err alike, so each is corrected by the error of the one before.
    Vector3 correction = zero_vector();
    for (const int orbit : group) {
      Stepper& stepper = steppers_[orbit];
      if (std::abs(h) > Stepper::kOvershoot * stepper.planned()) {
        behind.push_back(orbit);
        continue;
      }
      if (tried_++ % kStepsPerHeartbeat == 0 && heartbeat) heartbeat();
      scene_.leg = &legs_[orbit];
      const Vector3 guess = stepper.guess(std::abs(h));
      if (!stepper.solve(scene_, h, guess + correction)) {
        behind.push_back(orbit);
        correction = zero_vector();
        continue;
      }
      correction = stepper.accelerations() - guess;

      const unsigned near = suspects(h);
      const bool shown = wanted || near != 0;
      Step polynomial;
      polynomial.partials[0] = polynomial.partials[1] = nullptr;
      PartialsBlock* const kept[2] = {&blocks_[0], &blocks_[1]};
      stepper.finish(scene_, time, h, shown ? &polynomial : nullptr, kept);
      if (!shown || lookout_.record(orbit, polynomial, near)) stepped.push_back(orbit);
    }
  }

  // A bit for each body that the step just solved may hit, or pass within reach.
  unsigned suspects(double h) const {
    constexpr double kMargin = 1.2;  // the least distance may fall between nodes
    unsigned found = 0;
    YK_UNROLL for (int body = 0; body < kBodies; ++body) {
      const double skimming = 1 / (kMargin * surface_radius(body));
      if (any_less(skimming, scene_.inverse_distance[body])) found |= 1u << body;
    }
    for (const int body : lookout_.bodies) {
      if (!any_less(1 / (kMargin * lookout_.reach), scene_.inverse_distance[body])) continue;
      const Lanes receding = h * dot(scene_.from(body), scene_.velocity_from(body));
      const double beyond_end = receding[7] + std::abs(receding[7] - receding[6]);
      if (any_less(receding, 0.0) && (any_less(0.0, receding) || beyond_end > 0)) {
        found |= 1u << body;
      }
    }
    return found;
  }

  std::span<const Leg> legs_;
  Lookout& lookout_;
  std::vector<Stepper> steppers_;
  const Era* era_ = nullptr;
  long tried_ = 0;
  Scene scene_;
  PartialsBlock blocks_[2];
};

}  // namespace

void integrate_swarm(std::span<const Leg> legs, Lookout& lookout) { Swarm(legs, lookout).run(); }

YK_KERNEL_END
