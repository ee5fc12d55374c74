#include <algorithm>
#include <memory>
#include <thread>

#include "samples.hpp"
#include "yarkocpp/fit.hpp"
#include "yarkocpp/thermal.hpp"
#include "yarkocpp/yarkocpp.h"

using namespace yarkocpp;
using namespace tests;

#define CHECK_FAILS(call, status, part) CHECK(call == status && contains(yk_error_message(), part))

namespace {

const yk_ephemeris* handle() {
  static const auto opened = [] {
    yk_ephemeris* pointer = nullptr;
    CHECK(yk_open_ephemeris(planets_path.c_str(), asteroids_path.c_str(), &pointer) == YK_OK);
    return std::shared_ptr<yk_ephemeris>(pointer, yk_close_ephemeris);
  }();
  return opened.get();
}

yk_orbit to_c(const Orbit& orbit) {
  yk_orbit out{orbit.epoch, {}, 0, orbit.parameters[A2], 0, 0};
  std::ranges::copy(orbit.state, out.state);
  return out;
}

std::vector<yk_optical> optical_for_c() {
  std::vector<yk_optical> all;
  for (const OpticalObservation& o : simulated_optical()) {
    all.push_back({o.time, o.ra, o.dec, o.sigma_ra, o.sigma_dec, 0, 0, {}, {}, 0, 0});
  }
  return all;
}

}  // namespace

TEST(c_propagation_equals_the_cpp) {
  const yk_orbit orbit = to_c(kOrbit);
  const double times[] = {2300, 1800};
  double states[2][6], partials[2][6][YK_COLUMNS];
  CHECK(yk_propagate(handle(), &orbit, YK_A2 | YK_AMR | YK_OBLATENESS, 2, times,
                     reinterpret_cast<double*>(states),
                     reinterpret_cast<double*>(partials)) == YK_OK);
  TrajectoryOptions options;
  options.partials = options.dynamics.oblateness = true;
  options.parameters = {A2, AMR};
  const Trajectory path(ephemeris(), kOrbit, 1800, 2300, options);
  for (int k = 0; k < 2; ++k) {
    CHECK(std::to_array(states[k]) == path.state(times[k]));
    CHECK(std::to_array(partials[k][4]) == path.partials(times[k])[4]);
  }
  CHECK(yk_body_state(handle(), kEarth, 2000, states[0]) == YK_OK);
  CHECK(std::to_array(states[0]) == ephemeris().state(kEarth, 2000));
}

TEST(c_predictions_carry_every_field) {
  const OpticalObservation optical{2090, 1, 1, 1e-6, 2e-6, 0.1, 1, {1e-5, 2e-5, 3e-5}, {}, 1, 1};
  const yk_optical c_optical{2090, 1, 1, 1e-6, 2e-6, 0.1, 1, {1e-5, 2e-5, 3e-5}, {}, 0, 1};
  const RadarObservation radar{2090, 1, 2, {4e-5, 0, 0}, {0, 4e-5, 0}, {0, 0, 6.3}, 1e-10, 0.25, 1};
  const yk_radar c_radar{2090, 1, 2, {4e-5, 0, 0}, {0, 4e-5, 0}, {0, 0, 6.3}, 1e-10, 0.25, 1, 0};
  const yk_orbit orbit = to_c(kOrbit);
  double computed[4];
  CHECK(yk_predict(handle(), &orbit, 0, 1, &c_optical, 1, &c_radar, computed) == YK_OK);
  const Trajectory path(ephemeris(), kOrbit, 2000, 2090);
  const Model model = observe(ephemeris(), path, {{&optical, 1}, {&radar, 1}});
  CHECK(computed[0] == model.optical[0].ra && computed[1] == model.optical[0].dec);
  CHECK(computed[2] == model.radar[0].computed && computed[3] == 0);
}

TEST(a_c_fit_needs_no_start_and_honours_its_flags) {
  auto optical = optical_for_c();
  const int count = static_cast<int>(optical.size());
  optical[40].dec += kArcsec;
  optical[50].excluded = 1;
  std::vector<yk_residual> residuals(count);
  yk_solution fit;
  CHECK(yk_fit_orbit(handle(), nullptr, YK_A2, count, optical.data(), 0, nullptr, &fit,
                     residuals.data()) == YK_OK);
  CHECK(fit.converged && fit.orbit.a1 == 0 && fit.covariance[7][7] == 0);
  CHECK_NEAR(fit.orbit.a2, kA2, 3 * std::sqrt(fit.covariance[6][6]));
  CHECK(residuals[39].used && !residuals[40].used && !residuals[50].used);
  CHECK_NEAR(residuals[40].value[1] / kArcsec, 1, 0.15);

  const double a2 = fit.orbit.a2;
  CHECK(yk_fit_orbit(handle(), &fit.orbit, YK_KEEP_OUTLIERS, count, optical.data(), 0, nullptr,
                     &fit, residuals.data()) == YK_OK);
  CHECK(fit.orbit.a2 == a2 && residuals[40].used && !residuals[50].used);
}

TEST(a_c_fit_gives_its_summary_and_its_drift) {
  const auto optical = optical_for_c();
  const yk_orbit start = to_c(impactor());
  yk_solution fit;
  yk_summary summary{-1, -1};
  CHECK(yk_determine_orbit(handle(), &start, YK_A1 | YK_A2, static_cast<int>(optical.size()),
                           optical.data(), 0, nullptr, &fit, nullptr, &summary) == YK_OK);
  CHECK(summary.stop_reason == YK_CONVERGED && summary.poor == 0);

  yk_axis axis;
  CHECK(yk_semi_major_axis(handle(), &fit, YK_A1 | YK_A2, &axis) == YK_OK);
  CHECK_NEAR(axis.a, 1.126, 0.005);
  CHECK_NEAR(axis.e, 0.204, 0.005);
  CHECK(axis.sigma_a > 0 && axis.sigma_a < 1e-7);
  CHECK_NEAR(axis.dadt / fit.orbit.a2, 19e-4 / 4.55e-14, 0.01 * 19e-4 / 4.55e-14);  // as for Bennu
  CHECK_NEAR(axis.dadt_sigma / axis.dadt * fit.orbit.a2 / std::sqrt(fit.covariance[7][7]), 1, 1e-9);
  CHECK_FAILS(yk_semi_major_axis(handle(), &fit, YK_A2, &axis), YK_BAD_INPUT, "flags");
}

TEST(c_maximum_drift_equals_the_cpp) {
  yk_body body{};
  body.magnitude = 21, body.magnitude_sigma = 0.4, body.dark_fraction = 0.9;
  MaxDriftOptions options;
  options.population.magnitude = {21, 0.4};
  options.population.dark_fraction = 0.9, options.population.middle_fraction = 0;
  double y_max = 0;
  CHECK(yk_max_drift(1.2, 0.3, &body, &y_max) == YK_OK);
  CHECK(y_max == max_drift(1.2, 0.3, options).y_max);
}

TEST(c_failures_come_as_a_status_and_a_message) {
  yk_ephemeris* none = nullptr;
  CHECK_FAILS(yk_open_ephemeris("absent.bsp", "", &none), YK_BAD_INPUT, "absent.bsp");
  CHECK_FAILS(yk_open_ephemeris(nullptr, "", &none), YK_BAD_INPUT, "planets_path");
  yk_close_ephemeris(none);

  const yk_orbit orbit = to_c(impactor());
  double time = 2010, state[6];
  const auto propagate = [&](const yk_ephemeris* bodies, int flags, int count) {
    return yk_propagate(bodies, &orbit, flags, count, &time, state, nullptr);
  };
  CHECK_FAILS(propagate(handle(), 0, 1), YK_NO_ORBIT, "hits the Earth");
  CHECK_FAILS(propagate(nullptr, 0, 1), YK_BAD_INPUT, "ephemeris");
  CHECK_FAILS(propagate(handle(), 64, 1), YK_BAD_INPUT, "flags");
  CHECK_FAILS(propagate(handle(), 0, -1), YK_BAD_INPUT, "negative");
  time = NAN;
  CHECK_FAILS(propagate(handle(), 0, 1), YK_BAD_INPUT, "not a number");

  yk_solution fit;
  const auto optical = optical_for_c();
  CHECK_FAILS(yk_fit_orbit(handle(), nullptr, 0, 2, optical.data(), 0, nullptr, &fit, nullptr),
              YK_NO_ORBIT, "no orbit");
  const yk_body unknown{};
  CHECK_FAILS(yk_max_drift(1.2, 0.3, &unknown, &time), YK_BAD_INPUT, "diameter");
}

TEST(a_c_message_lasts_until_its_own_threads_next_call) {
  double state[6];
  CHECK_FAILS(yk_body_state(handle(), 12345, 0, state), YK_BAD_INPUT, "12345");
  std::thread([&] { yk_body_state(handle(), kEarth, 0, state); }).join();
  CHECK(contains(yk_error_message(), "12345"));
  CHECK(yk_body_state(handle(), kEarth, 0, state) == YK_OK && *yk_error_message() == '\0');
}
