#include "fit/arc_growth.hpp"

#include <algorithm>

#include "fit/outliers.hpp"
#include "fit/variations.hpp"

namespace yarkocpp {
namespace {

constexpr double kLookAhead = 10;             // in lengths of the known arc
constexpr double kPredictable = 1 * kDegree;  // a spread over which corrections are still linear
constexpr double kCertain = 20 * kArcsec;     // a spread that needs no refit to go on
constexpr double kGoodMisfit = 4;             // σ: the median of the nights of a true link
constexpr double kExplainedMisfit = 10;       // σ
constexpr double kLongArcDays = 300;          // shorter arcs cannot show a non-gravitational force
constexpr double kWorthSearchingDays = 20;    // across a shorter gap, a failure is a bad night
constexpr int kMostBranches = 3, kIterations = 20;
// σ of A1, A2, A3 (au/d²) when an arc needs them: wide enough for metre-sized and active bodies.
constexpr Parameters kPriorSigma = {2e-10, 1e-11, 1e-11, 0};

double median(std::vector<double> values) {
  if (values.empty()) return 0;
  std::ranges::nth_element(values, values.begin() + values.size() / 2);
  return values[values.size() / 2];
}

bool is_skipped(const Linkage& linkage, int night) {
  return std::ranges::count(linkage.skipped, night) > 0;
}

// The worst of the median misfits of the nights before, inside and after `inner`.
double typical_misfit(const Linkage& linkage, Range inner) {
  std::vector<double> parts[3];
  for (int night = linkage.nights.begin; night < linkage.nights.end; ++night) {
    if (is_skipped(linkage, night)) continue;
    parts[(night >= inner.begin) + (night >= inner.end)].push_back(
        linkage.misfit[night - linkage.nights.begin]);
  }
  return std::max({median(parts[0]), median(parts[1]), median(parts[2])});
}

Range including(Range range, int night) {
  return {std::min(range.begin, night), std::max(range.end, night + 1)};
}

Linkage skipping(Linkage linkage, int night) {
  linkage.misfit.insert(
      night < linkage.nights.begin ? linkage.misfit.begin() : linkage.misfit.end(), HUGE_VAL);
  linkage.nights = including(linkage.nights, night);
  linkage.skipped.push_back(night);
  return linkage;
}

// The median misfit of a night's observations, from row `first` of the model on; the lower of two.
double night_misfit(const Arc& arc, const Model& model, int first, int count) {
  std::vector<double> closeness;
  for (int index = first; index < first + count; ++index) {
    const double size = std::sqrt(squared_residual(arc, model.whitened, index));
    closeness.push_back(reached(arc, model, index) ? -size : -HUGE_VAL);
  }
  return -median(closeness);
}

}  // namespace

Arc ArcGrowth::arc_of(const Linkage& linkage) const {
  Arc arc;
  for (int night = linkage.nights.begin; night < linkage.nights.end; ++night) {
    if (is_skipped(linkage, night)) continue;
    const std::span<const Sighting> sightings = nights_.sightings(night);
    arc.optical.insert(arc.optical.end(), sightings.begin(), sightings.end());
  }
  return arc;
}

std::optional<Linkage> ArcGrowth::fit(Linkage linkage) {
  const Arc arc = arc_of(linkage);
  CorrectionOptions options;
  options.solve = linkage.solve;
  options.prior_sigma = kPriorSigma;
  options.outliers = CorrectionOptions::Outliers::soften;
  options.enough = 1;
  options.max_iterations = kIterations;
  const std::optional<Solution> solution = correct(evaluator_, arc, linkage.orbit, options);
  if (!solution) return std::nullopt;

  linkage.orbit = solution->orbit;
  linkage.covariance = solution->equations.covariance();
  linkage.misfit.assign(linkage.nights.size(), HUGE_VAL);
  linkage.cost = 0, linkage.explained = 0;
  for (int night = linkage.nights.begin, first = 0; night < linkage.nights.end; ++night) {
    if (is_skipped(linkage, night)) continue;
    const int count = static_cast<int>(nights_.sightings(night).size());
    const double misfit = night_misfit(arc, solution->model, first, count);
    linkage.misfit[night - linkage.nights.begin] = misfit;
    linkage.explained += misfit < kExplainedMisfit;
    for (const int past = first + count; first < past; ++first) {
      linkage.cost += huber_cost(squared_residual(arc, solution->model.whitened, first));
    }
  }
  return linkage;
}

bool ArcGrowth::is_complete(const Linkage& linkage, Range limits) const {
  if (linkage.nights != limits || typical_misfit(linkage, limits) > kGoodMisfit / 2) return false;
  // A night that does not fit is a stray if one that does lies near it.
  const auto fits = [&](int night) {
    return linkage.misfit[night - limits.begin] < kExplainedMisfit;
  };
  for (int night = limits.begin; night < limits.end; ++night) {
    bool covered = fits(night);
    for (int other = limits.begin; other < limits.end && !covered; ++other) {
      covered = fits(other) && std::abs(nights_.time(other) - nights_.time(night)) < kLongArcDays;
    }
    if (!covered) return false;
  }
  return linkage.explained >= 0.9 * limits.size();
}

// Fits `nights` from `start`. Nothing unless the old and the new nights all fit.
std::optional<Linkage> ArcGrowth::extend(const Linkage& known, const Orbit& start, Range nights) {
  const double allowed = std::max(kGoodMisfit, 2 * typical_misfit(known, known.nights));
  std::optional<Linkage> wider = fit({start, nights, known.skipped, known.solve});
  if (!wider) return std::nullopt;
  const double misfit = typical_misfit(*wider, known.nights);
  if (misfit > kGoodMisfit && misfit < 1e3 && known.solve.empty() &&
      nights_.span(known.nights) > kLongArcDays) {
    wider = fit({wider->orbit, nights, known.skipped, {A1, A2, A3}});
  }
  return wider && typical_misfit(*wider, known.nights) <= allowed ? wider : std::nullopt;
}

std::optional<ArcGrowth::Extrapolation> ArcGrowth::extrapolate(const Linkage& known, Range limits) {
  const double first = nights_.time(known.nights.begin), last = nights_.time(known.nights.end - 1);
  double gap = HUGE_VAL;
  if (known.nights.begin > limits.begin) gap = first - nights_.time(known.nights.begin - 1);
  if (known.nights.end < limits.end) gap = std::min(gap, nights_.time(known.nights.end) - last);
  const double reach = std::max(kLookAhead * nights_.span(known.nights), 2.5 * gap);
  Extrapolation out{known.nights, {}, {}};
  Range& range = out.nights;
  while (range.begin > limits.begin && first - nights_.time(range.begin - 1) <= reach)
    --range.begin;
  while (range.end < limits.end && nights_.time(range.end) - last <= reach) ++range.end;

  const Arc arc = nights_.arc(range);
  Model model;
  if (!evaluator_.evaluate(arc, known.orbit, &known.solve, model)) return std::nullopt;
  const double inflation = std::max(1.0, typical_misfit(known, known.nights));
  for (int night = range.begin, index = 0; night < range.end; ++night) {
    const int count = static_cast<int>(nights_.sightings(night).size());
    const ErrorEllipse unit(arc.optical[index].observation, model.optical[index]);
    const Gradient &ra = model.design[2 * index], &dec = model.design[2 * index + 1];
    const double variance = dot(ra, known.covariance * ra) * unit.ra * unit.ra +
                            dot(dec, known.covariance * dec) * unit.dec * unit.dec;
    const bool known_well = reached(arc, model, index) && variance >= 0;
    out.spread.push_back(known_well ? inflation * std::sqrt(variance) : kPi);
    out.misfit.push_back(night_misfit(arc, model, index, count));
    index += count;
  }
  return out;
}

// Takes in all the neighbouring nights whose predictions are tight; if that fails, fewer.
std::optional<Linkage> ArcGrowth::take_predictable(const Linkage& known, const Extrapolation& ahead,
                                                   Range limits) {
  const auto within = [&](double spread) {
    const auto tight = [&](int night) {
      return ahead.nights.holds(night) && ahead.spread[night - ahead.nights.begin] < spread;
    };
    Range range = known.nights;
    while (tight(range.begin - 1)) --range.begin;
    while (tight(range.end)) ++range.end;
    return range;
  };
  if (within(kCertain) == limits) {
    // The final fit will do the rest, so long as it is already near.
    Linkage all = known;
    all.nights = limits;
    all.misfit = ahead.misfit;
    all.explained = static_cast<int>(
        std::ranges::count_if(all.misfit, [](double misfit) { return misfit < kExplainedMisfit; }));
    if (is_complete(all, limits)) return all;
  }
  Range range = within(kPredictable);
  while (range.size() > known.nights.size() + 1) {
    if (auto wider = extend(known, known.orbit, range)) return wider;
    const int before = known.nights.begin - range.begin, after = range.end - known.nights.end;
    if (before + after == 2) break;
    range = {known.nights.begin - (before + 1) / 3, known.nights.end + (after + 1) / 3};
  }
  return std::nullopt;
}

// The distinct orbits that join one more night to the known arc, the best first.
std::vector<Linkage> ArcGrowth::link_night(const Linkage& known, int night,
                                           const Extrapolation& ahead) {
  const Range range = including(known.nights, night);
  const double spread = ahead.spread[night - ahead.nights.begin];
  const double gap = nights_.span(range) - nights_.span(known.nights);
  const bool worth_searching = spread > kPredictable / 10 && gap > kWorthSearchingDays;
  std::vector<Linkage> links;
  if (!worth_searching || spread < 10 * kPredictable) {
    if (auto direct = extend(known, known.orbit, range)) return {*direct};
    if (!worth_searching) return links;
  }
  const Sighting& target = nights_.sightings(night).front();
  for (const Orbit& start :
       orbits_passing_near(evaluator_, arc_of(known), known.orbit, target, spread)) {
    const std::optional<Linkage> link = extend(known, start, range);
    const auto same = [&](const Linkage& other) {
      return std::abs(other.cost - link->cost) < 0.05;
    };
    if (link && std::ranges::none_of(links, same)) links.push_back(*link);
  }
  std::ranges::stable_sort(links, {}, &Linkage::cost);
  if (links.size() > kMostBranches) links.resize(kMostBranches);
  return links;
}

Linkage ArcGrowth::grow(Linkage known, Range limits) {
  int failures = 0;
  while (known.nights != limits && !evaluator_.exhausted()) {
    const std::optional<Extrapolation> ahead = extrapolate(known, limits);
    if (!ahead) break;
    if (auto wider = take_predictable(known, *ahead, limits)) {
      known = std::move(*wider);
      failures = 0;
      continue;
    }
    const auto spread = [&](int night) {
      return ahead->nights.holds(night) ? ahead->spread[night - ahead->nights.begin] : HUGE_VAL;
    };
    const int before = known.nights.begin - 1, after = known.nights.end;
    const int night = spread(before) < spread(after) ? before : after;
    std::vector<Linkage> links = link_night(known, night, *ahead);
    if (links.empty()) {
      // A run of failures longer than the arc that fits means that the orbit is a false one.
      if (++failures > std::min(known.explained, 12)) break;
      known = skipping(std::move(known), night);
      continue;
    }
    failures = 0;
    if (links.size() == 1) {
      known = std::move(links[0]);
      continue;
    }
    for (Linkage& link : links) {
      Linkage grown = grow(std::move(link), limits);
      if (is_complete(grown, limits)) return grown;
      if (grown.better_than(known)) known = std::move(grown);
    }
    break;
  }
  return known;
}

}  // namespace yarkocpp
