#include "fit/variations.hpp"

#include <algorithm>

#include "fit/outliers.hpp"

namespace yarkocpp {
namespace {

constexpr double kReachSigmas = 4;
constexpr int kFewestSamples = 24, kMostSamples = 160;  // on each side
constexpr double kSampleAngle = 4 * kDegree;
constexpr int kMostCandidates = 8;
constexpr int kRefinements = 8;
const std::vector<Parameter> kStateOnly;

struct Sample {
  double place;  // along the line
  Orbit orbit;
  double miss;  // rad
};

// The line's points are the best fits on the parallel planes normal · (x - origin) = place.
class LineOfVariations {
 public:
  LineOfVariations(Evaluator& evaluator, const Arc& known, const Orbit& origin,
                   const Sighting& target)
      : evaluator_(evaluator), known_(known), origin_(origin) {
    target_.optical = {target};
  }

  // Chooses the normal: the gradient of the target's less certain coordinate, in units of its σ.
  bool aim() {
    const std::optional<NormalEquations> equations = linearise(origin_);
    if (!equations) return false;
    const Covariance covariance = equations->covariance();
    if (evaluator_.evaluate(target_, origin_, &kStateOnly, model_) && reached(target_, model_, 0)) {
      const auto variance = [&](const Gradient& row) { return dot(row, covariance * row); };
      normal_ =
          std::max(model_.design[0], model_.design[1],
                   [&](const Gradient& a, const Gradient& b) { return variance(a) < variance(b); });
    } else {
      std::copy_n(origin_.state.begin() + 3, 3, normal_.begin() + 3);  // roughly, the energy
    }
    const double sigma = std::sqrt(dot(normal_, covariance * normal_)) * std::max(1.0, rms_);
    for (double& component : normal_) component /= sigma;
    return sigma > 0;
  }

  std::optional<Sample> sample(double place, Orbit orbit) {
    for (int pass = 0; pass < 2; ++pass) {
      const std::optional<NormalEquations> equations = linearise(orbit);
      if (!equations) return std::nullopt;
      Gradient step = equations->correction();
      const Gradient along = equations->covariance() * normal_;
      double short_by = place - dot(normal_, step);
      for (int k = 0; k < 6; ++k) short_by -= normal_[k] * (orbit.state[k] - origin_.state[k]);
      for (int k = 0; k < 6; ++k) step[k] += along[k] * short_by / dot(normal_, along);
      orbit = corrected(evaluator_.system(), known_, orbit, kStateOnly, step);
    }
    if (!evaluator_.evaluate(target_, orbit, nullptr, model_)) return std::nullopt;
    return Sample{place, orbit, miss_angle(model_.optical[0])};
  }

  // Narrows down on the least miss within `spacing` of a sample. A close pass is a narrow dip.
  Sample refined(Sample best, double spacing) {
    for (int pass = 0; pass < kRefinements && best.miss > kDegree / 4; ++pass) {
      spacing /= 2;
      for (const double side : {-spacing, spacing}) {
        const std::optional<Sample> other = sample(best.place + side, best.orbit);
        if (other && other->miss < best.miss) {
          best = *other;
          break;
        }
      }
    }
    return best;
  }

 private:
  std::optional<NormalEquations> linearise(const Orbit& orbit) {
    if (!evaluator_.evaluate(known_, orbit, &kStateOnly, model_)) return std::nullopt;
    NormalEquations equations(known_, model_, 6, std::vector<double>(known_.size(), 1));
    soften_outliers(known_, equations);
    double cost = 0;
    for (int index = 0; index < known_.size(); ++index) {
      cost += equations.weights()[index] * squared_residual(known_, equations.residuals(), index);
    }
    rms_ = std::sqrt(cost / (2 * known_.size()));
    return equations;
  }

  Evaluator& evaluator_;
  const Arc& known_;
  Arc target_;
  Orbit origin_;
  Gradient normal_{};
  Model model_;
  double rms_ = 0;
};

std::vector<Sample> walk(LineOfVariations& line, const Orbit& origin, int count, double spacing) {
  std::vector<Sample> samples;
  for (const int side : {-1, 1}) {
    Orbit from = origin;
    for (int k = side < 0 ? 1 : 0; k <= count; ++k) {
      const std::optional<Sample> next = line.sample(side * k * spacing, from);
      if (!next) break;
      samples.push_back(*next);
      from = next->orbit;
    }
  }
  std::ranges::sort(samples, {}, &Sample::place);
  return samples;
}

}  // namespace

std::vector<Orbit> orbits_passing_near(Evaluator& evaluator, const Arc& known, const Orbit& orbit,
                                       const Sighting& target, double spread) {
  LineOfVariations line(evaluator, known, orbit, target);
  if (!line.aim()) return {};
  const int count = static_cast<int>(
      std::clamp<double>(kReachSigmas * spread / kSampleAngle, kFewestSamples, kMostSamples));
  const double spacing = kReachSigmas / count;
  const std::vector<Sample> samples = walk(line, orbit, count, spacing);

  std::vector<Sample> dips;
  for (std::size_t k = 0; k < samples.size(); ++k) {
    if (k > 0 && samples[k - 1].miss <= samples[k].miss) continue;
    if (k + 1 < samples.size() && samples[k + 1].miss < samples[k].miss) continue;
    dips.push_back(samples[k]);
  }
  const auto unlikeliness = [](const Sample& s) {
    return s.place * s.place + s.miss / kSampleAngle;
  };
  std::ranges::stable_sort(dips, {}, unlikeliness);
  dips.resize(std::min<std::size_t>(dips.size(), 2 * kMostCandidates));
  for (Sample& dip : dips) dip = line.refined(dip, spacing);
  std::ranges::stable_sort(dips, {}, unlikeliness);

  std::vector<Orbit> orbits;
  for (const Sample& dip : dips) {
    if (orbits.size() < kMostCandidates && dip.miss < 30 * kDegree) orbits.push_back(dip.orbit);
  }
  return orbits;
}

}  // namespace yarkocpp
