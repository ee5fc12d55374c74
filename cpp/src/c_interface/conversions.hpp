// Between the structs of yarkocpp.h and those of the C++ interface.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <string>

#include "yarkocpp/fit.hpp"
#include "yarkocpp/thermal.hpp"
#include "yarkocpp/yarkocpp.h"

namespace yarkocpp::c_interface {

// The C structs and flags are fixed for good. They reach the first four parameters, whose columns
// come first, however many the core has.
static_assert(YK_COLUMNS == 6 + 4 && YK_COLUMNS <= kMaxColumns);

template <class T>
T& required(T* pointer, const char* name) {
  if (pointer == nullptr) throw std::invalid_argument(std::string(name) + " is a null pointer");
  return *pointer;
}

template <class T>
std::span<T> array_of(T* first, std::ptrdiff_t count, const char* name) {
  if (count < 0) throw std::invalid_argument(std::string(name) + " has a negative count");
  if (count == 0) return {};
  return {&required(first, name), static_cast<std::size_t>(count)};
}

inline Dynamics dynamics_from(int flags) {
  if (flags < 0 || flags >= 2 * YK_KEEP_OUTLIERS) {
    throw std::invalid_argument("unknown flags: " + std::to_string(flags));
  }
  Dynamics dynamics;
  dynamics.oblateness = flags & YK_OBLATENESS;
  return dynamics;
}

inline std::vector<Parameter> parameters_from(int flags) {
  static_assert(YK_A1 == 1 << A1 && YK_A2 == 1 << A2 && YK_A3 == 1 << A3 && YK_AMR == 1 << AMR);
  std::vector<Parameter> chosen;
  for (const Parameter parameter : {A1, A2, A3, AMR}) {
    if (flags & (1 << parameter)) chosen.push_back(parameter);
  }
  return chosen;
}

inline Orbit from_c(const yk_orbit& orbit) {
  return {orbit.epoch, std::to_array(orbit.state), {orbit.a1, orbit.a2, orbit.a3, orbit.amr}};
}

inline OpticalObservation from_c(const yk_optical& o) {
  return {.time = o.time,
          .ra = o.ra,
          .dec = o.dec,
          .sigma_ra = o.sigma_ra,
          .sigma_dec = o.sigma_dec,
          .correlation = o.correlation,
          .time_sigma = o.time_sigma,
          .observer = std::to_array(o.observer),
          .observer_velocity = std::to_array(o.observer_velocity),
          .usable = !o.excluded,
          .full_deflection = o.full_deflection != 0};
}

inline RadarObservation from_c(const yk_radar& o) {
  return {.time = o.time,
          .value = o.value,
          .sigma = o.sigma,
          .receiver = std::to_array(o.receiver),
          .transmitter = std::to_array(o.transmitter),
          .earth_spin = std::to_array(o.earth_spin),
          .clock_rate = o.clock_rate,
          .bounce_radius = o.bounce_radius,
          .is_doppler = o.is_doppler != 0,
          .usable = !o.excluded};
}

inline Population from_c(const yk_body& body) {
  Population out;
  if (body.diameter != 0) out.diameter = {body.diameter, body.diameter_sigma};
  if (body.magnitude != 0) out.magnitude = {body.magnitude, body.magnitude_sigma};
  if (body.period != 0) out.period = {body.period, body.period_sigma};
  if (body.density != 0) out.density = {body.density, body.density_sigma};
  if (body.dark_fraction != 0 || body.middle_fraction != 0) {
    out.dark_fraction = body.dark_fraction, out.middle_fraction = body.middle_fraction;
  }
  return out;
}

struct Observations {
  Observations(int n_optical, const yk_optical* c_optical, int n_radar, const yk_radar* c_radar) {
    for (const auto& o : array_of(c_optical, n_optical, "optical")) optical.push_back(from_c(o));
    for (const auto& o : array_of(c_radar, n_radar, "radar")) radar.push_back(from_c(o));
  }
  void add(const yk_extra* extras) {
    for (std::size_t k = 0; extras != nullptr && k < optical.size(); ++k) {
      optical[k].photocentre_radius = extras[k].photocentre_radius;
      optical[k].group = extras[k].group;
    }
  }
  Astrometry astrometry() const { return {optical, radar}; }

  std::vector<OpticalObservation> optical;
  std::vector<RadarObservation> radar;
};

inline yk_solution solution_of(const FitResult& fit) {
  const Parameters& p = fit.orbit.parameters;
  yk_solution out{
      {fit.orbit.epoch, {}, p[A1], p[A2], p[A3], p[AMR]}, {}, fit.chi2, fit.rms, fit.converged};
  std::ranges::copy(fit.orbit.state, out.orbit.state);
  for (int row = 0; row < YK_COLUMNS; ++row) {
    std::copy_n(fit.covariance[row].begin(), YK_COLUMNS, out.covariance[row]);
  }
  return out;
}

inline Covariance covariance_of(const yk_solution& solution) {
  Covariance out{};
  for (int row = 0; row < YK_COLUMNS; ++row) {
    std::ranges::copy(solution.covariance[row], out[row].begin());
  }
  return out;
}

inline yk_summary summary_of(const FitResult& fit) {
  static_assert(YK_CONVERGED == static_cast<int>(StopReason::converged) &&
                YK_ITERATION_LIMIT == static_cast<int>(StopReason::iteration_limit) &&
                YK_STALLED == static_cast<int>(StopReason::stalled));
  return {static_cast<int>(fit.stop_reason), fit.poor};
}

inline void write_residuals(const FitResult& fit, yk_residual* out) {
  std::size_t index = 0;
  const auto write = [&](double first, double second) {
    out[index] = {{first, second}, fit.chi2_each[index], fit.used[index]};
    ++index;
  };
  for (const OpticalPrediction& p : fit.model.optical) write(p.residual_ra, p.residual_dec);
  for (const RadarPrediction& p : fit.model.radar) write(p.residual, 0);
}

}  // namespace yarkocpp::c_interface
