// Where a fit starts, and when that start is given up for another.
#include <algorithm>
#include <cmath>
#include <string>

#include "yarkocpp/errors.hpp"
#include "yarkocpp/fit.hpp"

namespace yarkocpp {
namespace {

constexpr double kJ2000 = 2451545;  // as a Julian date
// A start is set aside unless it soon does this well.
constexpr int kTrialIterations = 12;
constexpr double kGoodRms = 2, kGoodShareUsed = 0.85;
// Below this, a result would rest on a part of the data that the search had picked.
constexpr double kLeastShareLinked = 0.75;

template <class Observation>
double count_usable(std::span<const Observation> observations) {
  return std::ranges::count_if(observations, [](const Observation& o) { return o.usable != 0; });
}

// Under three nights or three days.
bool is_too_short(const Astrometry& astrometry) {
  constexpr int kFewestNights = 3;
  constexpr double kShortestDays = 3, kDaylightDays = 0.5;
  std::vector<double> times;
  for (const OpticalObservation& o : astrometry.optical) {
    if (o.usable) times.push_back(o.time);
  }
  std::ranges::sort(times);
  int nights = 1;
  for (std::size_t k = 1; k < times.size(); ++k) nights += times[k] - times[k - 1] > kDaylightDays;
  return nights < kFewestNights || times.back() - times.front() < kShortestDays;
}

// An arc of days may leave a valley too flat to converge in; its residuals still tell.
bool is_settled(const FitResult& fit, const Astrometry& astrometry) {
  return fit.converged || is_too_short(astrometry);
}

double share_used(const FitResult& fit, const Astrometry& astrometry) {
  return std::ranges::count(fit.used, 1) /
         (count_usable(astrometry.optical) + count_usable(astrometry.radar));
}

bool is_good(const FitResult& fit, const Astrometry& astrometry) {
  return fit.rms < kGoodRms && share_used(fit, astrometry) >= kGoodShareUsed &&
         is_settled(fit, astrometry);
}

// Of the nights or of the observations, whichever is less.
double share_explained(const std::optional<FirstOrbit>& first, const Astrometry& astrometry) {
  if (!first) return 0;
  return std::min(first->share_linked,
                  1 - first->unlinked.size() / count_usable(astrometry.optical));
}

// `orbit`, with the values of `held` for the parameters that are not solved for.
Orbit holding(const Orbit& orbit, const Parameters& held, const std::vector<Parameter>& solve) {
  Orbit out{orbit.epoch, orbit.state, held};
  for (const Parameter solved : solve) out.parameters.at(solved) = orbit.parameters.at(solved);
  return out;
}

// The epoch is cut to the digits of a Julian date, which moves a start by under a metre. A fit's
// last digits depend on its start, and results already stored began from such an epoch.
Orbit start_from(const FirstOrbit& first, const Parameters& held,
                 const std::vector<Parameter>& solve) {
  Orbit start = holding(first.orbit, held, solve);
  start.epoch = (start.epoch + kJ2000) - kJ2000;
  return start;
}

FitOptions doubting(const std::optional<FirstOrbit>& first, FitOptions options) {
  if (first && options.reject_outliers) {
    options.doubted.insert(options.doubted.end(), first->unlinked.begin(), first->unlinked.end());
  }
  return options;
}

std::optional<FitResult> try_fit(const Ephemeris& ephemeris, const Astrometry& astrometry,
                                 const Orbit& start, const FitOptions& options) {
  try {
    return fit_orbit(ephemeris, astrometry, start, options);
  } catch (const OrbitError&) {
    return std::nullopt;
  }
}

}  // namespace

FitResult determine_orbit(const Ephemeris& ephemeris, const Astrometry& astrometry,
                          const FitOptions& options, const std::optional<Orbit>& guess,
                          const Parameters& held) {
  std::optional<FitResult> trial;
  if (guess) {
    FitOptions brief = options;
    brief.max_iterations = std::min(options.max_iterations, kTrialIterations);
    trial = try_fit(ephemeris, astrometry, holding(*guess, held, options.solve), brief);
    if (trial && is_good(*trial, astrometry)) return std::move(*trial);
  }

  const auto first = find_first_orbit(ephemeris, astrometry, options.dynamics, guess);
  const double share = share_explained(first, astrometry);
  std::optional<FitResult> found;
  if (share >= kLeastShareLinked) {
    found = try_fit(ephemeris, astrometry, start_from(*first, held, options.solve),
                    doubting(first, options));
    if (found) found->first_orbit = first;
    if (found && !found->poor) return std::move(*found);
  }

  // Scattered nights may be too few to link, and yet fit the orbit that was given.
  if (trial && trial->stop_reason == StopReason::iteration_limit) {
    trial = try_fit(ephemeris, astrometry, trial->orbit, options);
  }
  if (trial && !trial->poor && share_used(*trial, astrometry) >= kLeastShareLinked &&
      is_settled(*trial, astrometry)) {
    return std::move(*trial);
  }
  if (is_too_short(astrometry)) throw ArcTooShort("no orbit can be found: the arc is too short");
  if (found) return std::move(*found);
  if (share >= kLeastShareLinked) {
    throw OrbitError("no orbit fits: the first orbit cannot be followed across the observations");
  }
  throw OrbitError("no orbit fits: the best explains " + std::to_string(std::lround(100 * share)) +
                   "% of the observations. If they are all of one asteroid, a " +
                   (guess ? "better " : "") + "starting orbit may help");
}

FitResult refit_orbit(const Ephemeris& ephemeris, const Astrometry& astrometry, const Orbit& fitted,
                      const std::optional<FirstOrbit>& first, const FitOptions& options) {
  FitOptions same = doubting(first, options);
  same.epoch = options.epoch.value_or(fitted.epoch);
  FitResult result = fit_orbit(ephemeris, astrometry, fitted, same);

  // Gravity alone may have fitted too badly to start from, while the first orbit has the force.
  const auto only_first_has = [&](Parameter solved) {
    return first->orbit.parameters[solved] != 0 && fitted.parameters[solved] == 0;
  };
  if (first && std::ranges::any_of(options.solve, only_first_has) && !is_good(result, astrometry)) {
    const Orbit start = start_from(*first, fitted.parameters, options.solve);
    std::optional<FitResult> other = try_fit(ephemeris, astrometry, start, same);
    if (other && (is_good(*other, astrometry) || (result.poor && !other->poor))) {
      result = std::move(*other);
    }
  }
  result.first_orbit = first;
  return result;
}

}  // namespace yarkocpp
