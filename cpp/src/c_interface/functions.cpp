// The functions of yarkocpp.h: each converts, calls the C++ interface, and lets no exception out.
#include <cstdio>
#include <new>

#include "c_interface/conversions.hpp"
#include "yarkocpp/errors.hpp"

using namespace yarkocpp;
using namespace yarkocpp::c_interface;

struct yk_ephemeris : Ephemeris {
  using Ephemeris::Ephemeris;
};

namespace {

// Of fixed size, so that reporting a failure cannot itself fail.
thread_local char message[1024];

int report(int status, const char* text) {
  std::snprintf(message, sizeof message, "%s", text);
  return status;
}

template <class Work>
int guarded(Work work) noexcept {
  try {
    work();
    return report(YK_OK, "");
  } catch (const OrbitError& error) {
    return report(YK_NO_ORBIT, error.what());
  } catch (const std::invalid_argument& error) {
    return report(YK_BAD_INPUT, error.what());
  } catch (const std::bad_alloc&) {
    return report(YK_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return report(YK_INTERNAL_ERROR, error.what());
  } catch (...) {
    return report(YK_INTERNAL_ERROR, "unknown failure");
  }
}

// Throws unless the orbit reaches every one of `times`.
Trajectory follow(const Ephemeris& ephemeris, const Orbit& orbit, std::span<const double> times,
                  int flags, bool partials) {
  double first = orbit.epoch, last = orbit.epoch;
  for (const double time : times) {
    if (time != time) throw std::invalid_argument("a time is not a number");
    first = std::min(first, time), last = std::max(last, time);
  }
  TrajectoryOptions options;
  options.dynamics = dynamics_from(flags);
  options.partials = partials;
  if (partials) options.parameters = parameters_from(flags);
  Trajectory trajectory(ephemeris, orbit, first, last, options);
  for (const double end : {first, last}) trajectory.state(end);
  return trajectory;
}

}  // namespace

const char* yk_error_message() { return message; }

int yk_open_ephemeris(const char* planets_path, const char* asteroids_path,
                      yk_ephemeris** ephemeris) {
  return guarded([&] {
    required(ephemeris, "ephemeris") = nullptr;
    *ephemeris = new yk_ephemeris(&required(planets_path, "planets_path"),
                                  &required(asteroids_path, "asteroids_path"));
  });
}

void yk_close_ephemeris(yk_ephemeris* ephemeris) { delete ephemeris; }

int yk_body_state(const yk_ephemeris* ephemeris, int naif_code, double time, double state[6]) {
  return guarded([&] {
    std::ranges::copy(required(ephemeris, "ephemeris").state(naif_code, time),
                      &required(state, "state"));
  });
}

int yk_propagate(const yk_ephemeris* ephemeris, const yk_orbit* orbit, int flags, int count,
                 const double* times, double* states, double* partials) {
  return guarded([&] {
    const auto wanted = array_of(times, count, "times");
    if (count > 0) required(states, "states");
    const Trajectory trajectory =
        follow(required(ephemeris, "ephemeris"), from_c(required(orbit, "orbit")), wanted, flags,
               partials != nullptr);
    for (const double time : wanted) {
      states = std::ranges::copy(trajectory.state(time), states).out;
      if (partials == nullptr) continue;
      for (const Gradient& row : trajectory.partials(time)) {
        partials = std::copy_n(row.begin(), YK_COLUMNS, partials);
      }
    }
  });
}

int yk_predict(const yk_ephemeris* ephemeris, const yk_orbit* orbit, int flags, int n_optical,
               const yk_optical* optical, int n_radar, const yk_radar* radar, double* computed) {
  return guarded([&] {
    const Observations observations(n_optical, optical, n_radar, radar);
    std::vector<double> times;
    for (const auto& observation : observations.optical) times.push_back(observation.time);
    for (const auto& observation : observations.radar) times.push_back(observation.time);
    if (!times.empty()) required(computed, "computed");
    const Trajectory trajectory = follow(required(ephemeris, "ephemeris"),
                                         from_c(required(orbit, "orbit")), times, flags, false);
    const Model model = observe(*ephemeris, trajectory, observations.astrometry());
    for (const OpticalPrediction& p : model.optical) *computed++ = p.ra, *computed++ = p.dec;
    for (const RadarPrediction& p : model.radar) *computed++ = p.computed, *computed++ = 0;
  });
}

int yk_determine_orbit(const yk_ephemeris* ephemeris, const yk_orbit* start, int flags,
                       int n_optical, const yk_optical* optical, int n_radar, const yk_radar* radar,
                       yk_solution* solution, yk_residual* residuals, yk_summary* summary) {
  return yk_determine_orbit_with_extras(ephemeris, start, flags, n_optical, optical, nullptr,
                                        n_radar, radar, solution, residuals, summary);
}

int yk_determine_orbit_with_extras(const yk_ephemeris* ephemeris, const yk_orbit* start, int flags,
                                   int n_optical, const yk_optical* optical, const yk_extra* extras,
                                   int n_radar, const yk_radar* radar, yk_solution* solution,
                                   yk_residual* residuals, yk_summary* summary) {
  return guarded([&] {
    required(ephemeris, "ephemeris"), required(solution, "solution");
    Observations observations(n_optical, optical, n_radar, radar);
    observations.add(extras);
    FitOptions options;
    options.dynamics = dynamics_from(flags);
    options.solve = parameters_from(flags);
    options.reject_outliers = !(flags & YK_KEEP_OUTLIERS);
    const auto guess = start ? std::optional(from_c(*start)) : std::nullopt;
    const FitResult fit = determine_orbit(*ephemeris, observations.astrometry(), options, guess,
                                          guess ? guess->parameters : Parameters{});
    *solution = solution_of(fit);
    if (residuals != nullptr) write_residuals(fit, residuals);
    if (summary != nullptr) *summary = summary_of(fit);
  });
}

int yk_fit_orbit(const yk_ephemeris* ephemeris, const yk_orbit* start, int flags, int n_optical,
                 const yk_optical* optical, int n_radar, const yk_radar* radar,
                 yk_solution* solution, yk_residual* residuals) {
  return yk_determine_orbit(ephemeris, start, flags, n_optical, optical, n_radar, radar, solution,
                            residuals, nullptr);
}

int yk_semi_major_axis(const yk_ephemeris* ephemeris, const yk_solution* solution, int flags,
                       yk_axis* axis) {
  return guarded([&] {
    const Covariance covariance = covariance_of(required(solution, "solution"));
    const std::vector<Parameter> solved = parameters_from(flags);
    for (std::size_t column = 6; column < YK_COLUMNS; ++column) {
      if ((covariance[column][column] != 0) != (column < 6 + solved.size())) {
        throw std::invalid_argument("the flags are not those of the fit");
      }
    }
    const auto [a, sigma_a, e, dadt, dadt_sigma] = semi_major_axis(
        required(ephemeris, "ephemeris"), from_c(solution->orbit), covariance, solved);
    required(axis, "axis") = {a, sigma_a, e, dadt, dadt_sigma};
  });
}

int yk_max_drift(double a, double e, const yk_body* body, double* y_max) {
  return guarded([&] {
    MaxDriftOptions options;
    options.population = from_c(required(body, "body"));
    required(y_max, "y_max") = max_drift(a, e, options).y_max;
  });
}
