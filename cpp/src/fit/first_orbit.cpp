// The order in which starts are tried: the caller's hint, then for each apparition Gauss's method,
// and ranging where that fails. It ends at the first orbit that explains the whole arc.
#include <algorithm>

#include "fit/arc_growth.hpp"
#include "fit/preliminary.hpp"
#include "yarkocpp/fit.hpp"

namespace yarkocpp {
namespace {

// In integration steps: a few seconds in all, of which one start may use a part.
constexpr long kBudget = 700'000, kBudgetPerStart = 250'000;
constexpr int kMostApparitions = 8, kFewNights = 8;
constexpr int kMostStarts = 3;  // distinct orbits of one apparition that are grown further
constexpr double kGaussWindowsDays[] = {16, 50, 4};
constexpr double kUnlinkedAngle = 180 * kArcsec;
constexpr double kWidestGaussAngle = 50 * kDegree;
constexpr double kRangingDistances[] = {0.1, 0.02, 0.5, 0.004, 1.5, 0.001, 2.5, 2e-4};

// Of the runs of nights no longer than `days`, the one that best fixes an orbit: long, with its
// middle observed, and not so curved that the f and g series fail.
Range best_window(const Nights& nights, Range apparition, double days) {
  Range best{apparition.begin, std::min(apparition.begin + 3, apparition.end)};
  double best_score = 0;
  for (int begin = apparition.begin; begin + 3 <= apparition.end; ++begin) {
    const Vector3 from = nights.sightings(begin).front().direction();
    int end = begin + 1;
    while (end < apparition.end && nights.time(end) - nights.time(begin) <= days &&
           dot(from, nights.sightings(end).front().direction()) > std::cos(kWidestGaussAngle)) {
      ++end;
    }
    if (end - begin < 3) continue;
    const double middle = nights.time((begin + end) / 2);
    const double score =
        (middle - nights.time(begin)) * (nights.time(end - 1) - middle) * std::min(end - begin, 6);
    if (score > best_score) best = {begin, end}, best_score = score;
  }
  return best;
}

// The two neighbouring nights that are closest in time: the safest place to range from.
Range closest_pair(const Nights& nights, Range apparition) {
  Range best{apparition.begin, std::min(apparition.begin + 2, apparition.end)};
  for (int begin = apparition.begin + 1; begin + 2 <= apparition.end; ++begin) {
    if (nights.span({begin, begin + 2}) < nights.span(best)) best = {begin, begin + 2};
  }
  return best;
}

class Search {
 public:
  Search(const Ephemeris& ephemeris, const Astrometry& astrometry, const Dynamics& dynamics)
      : optical_(astrometry.optical),
        evaluator_(ephemeris, dynamics),
        nights_(ephemeris.bodies(), astrometry.optical),
        growth_(evaluator_, nights_) {}

  std::optional<FirstOrbit> run(const std::optional<Orbit>& hint) {
    if (nights_.size() == 0 || nights_.sightings(nights_.all()).size() < 3) return std::nullopt;
    std::vector<Range> apparitions = nights_.apparitions();
    apparitions.resize(std::min<std::size_t>(apparitions.size(), kMostApparitions));
    if (hint) try_starts(from_hint(*hint, apparitions[0]), apparitions[0]);
    for (const Range apparition : apparitions) {
      tried_.clear();
      for (const double days : kGaussWindowsDays) {
        if (!done()) try_starts(from_gauss(best_window(nights_, apparition, days)), apparition);
      }
      if (!done()) try_starts(from_ranging(closest_pair(nights_, apparition)), apparition);
    }
    // Nights that are weeks apart may each be easier to range from than any pair of them.
    const Range sparse = apparitions[0];
    for (int night = sparse.begin; night < sparse.end && sparse.size() <= kFewNights; ++night) {
      if (!done()) try_starts(from_ranging({night, night + 1}), sparse);
    }
    if (!best_ || best_->explained == 0) return std::nullopt;
    return FirstOrbit{best_->orbit, static_cast<double>(best_->explained) / nights_.size(),
                      unlinked()};
  }

 private:
  std::vector<int> unlinked() {
    std::vector<int> indices;
    if (best_->explained == nights_.size()) return indices;
    const Arc arc(evaluator_.system(), {optical_, {}});
    Model model;
    if (!evaluator_.evaluate(arc, best_->orbit, nullptr, model)) return indices;
    for (int index = 0; index < arc.size(); ++index) {
      if (arc.usable(index) && miss_angle(model.optical[index]) > kUnlinkedAngle &&
          (!reached(arc, model, index) || squared_residual(arc, model.whitened, index) > 100)) {
        indices.push_back(index);
      }
    }
    return indices;
  }

  bool done() const {
    return confirmed_ || evaluator_.work() > kBudget ||
           (best_ && growth_.is_complete(*best_, nights_.all()));
  }

  std::vector<Linkage> fitted(const std::vector<Orbit>& orbits, Range window) {
    std::vector<Linkage> starts;
    for (const Orbit& orbit : orbits) {
      std::optional<Linkage> start = growth_.fit({orbit, window, {}, {}});
      if (start && 2 * start->explained > window.size()) starts.push_back(std::move(*start));
    }
    return starts;
  }

  std::vector<Linkage> from_hint(Orbit hint, Range apparition) {
    const Range window = best_window(nights_, apparition, kGaussWindowsDays[1]);
    std::optional<Orbit> moved = evaluator_.moved_to(hint, nights_.time(window.begin));
    if (!moved) return {};
    moved->parameters = {};
    return fitted({*moved}, window);
  }

  std::vector<Linkage> from_gauss(Range window) {
    const std::span<const Sighting> sightings = nights_.sightings(window);
    if (sightings.size() < 3 || window == last_window_) return {};
    last_window_ = window;
    const double centre = nights_.time(window.begin) + nights_.span(window) / 2;
    const Sighting& middle = *std::ranges::min_element(
        sightings.subspan(1, sightings.size() - 2), {},
        [centre](const Sighting& s) { return std::abs(s.observation.time - centre); });
    return fitted(gauss_orbits(sightings.front(), middle, sightings.back()), window);
  }

  std::vector<Linkage> from_ranging(Range window) {
    const std::span<const Sighting> sightings = nights_.sightings(window);
    if (!(nights_.span(window) > 0)) return {};
    std::vector<Orbit> orbits;
    for (const double distance : kRangingDistances) {
      orbits.push_back(ranged_orbit(sightings.front(), sightings.back(), distance));
    }
    return fitted(orbits, window);
  }

  // Grows each start over its own apparition, then the best of them over the whole arc.
  void try_starts(std::vector<Linkage> starts, Range apparition) {
    for (Linkage& start : starts) start = grow(start, apparition);
    std::ranges::stable_sort(starts, [](const auto& a, const auto& b) { return a.better_than(b); });
    int grown = 0;
    for (const Linkage& start : starts) {
      if (done() || grown == kMostStarts) return;
      if (!is_new(start)) continue;
      if (start.explained < 0.7 * apparition.size()) {
        keep(start);
      } else {
        keep(grow(start, nights_.all()));
        ++grown;
      }
    }
  }

  bool is_new(const Linkage& start) {
    const Vector3 speed = motion_of(start.orbit.state).velocity;
    const auto same = [&](const Linkage& other) {
      if (other.nights != start.nights ||
          std::abs(other.cost - start.cost) > 1 + 0.01 * start.cost) {
        return false;
      }
      const std::optional<Orbit> then = evaluator_.moved_to(other.orbit, start.orbit.epoch);
      return then && norm(motion_of(then->state).velocity - speed) < 0.01 * norm(speed);
    };
    if (std::ranges::any_of(tried_, same)) return false;
    tried_.push_back(start);
    return true;
  }

  void keep(Linkage found) {
    // When two starts end with the same few nights unexplained, the fault is in those nights.
    confirmed_ =
        best_ && found.explained == best_->explained && found.explained > 0.8 * nights_.size();
    if (!best_ || found.better_than(*best_)) best_ = std::move(found);
  }

  Linkage grow(const Linkage& start, Range limits) {
    evaluator_.limit_work(evaluator_.work() + kBudgetPerStart);
    Linkage grown = growth_.grow(start, limits);
    evaluator_.limit_work(std::numeric_limits<long>::max());
    return grown;
  }

  std::span<const OpticalObservation> optical_;
  Evaluator evaluator_;
  Nights nights_;
  ArcGrowth growth_;
  std::vector<Linkage> tried_;  // in this apparition
  Range last_window_{0, 0};
  std::optional<Linkage> best_;
  bool confirmed_ = false;
};

}  // namespace

std::optional<FirstOrbit> find_first_orbit(const Ephemeris& ephemeris, const Astrometry& astrometry,
                                           const Dynamics& dynamics,
                                           const std::optional<Orbit>& hint) {
  return Search(ephemeris, astrometry, dynamics).run(hint);
}

}  // namespace yarkocpp
