#include <algorithm>
#include <stdexcept>
#include <thread>

#include "samples.hpp"
#include "yarkocpp/errors.hpp"
#include "yarkocpp/fit.hpp"

using namespace yarkocpp;
using namespace tests;

namespace {

// From a start that is 150 km off and has no drift.
FitResult fit_a2(const Astrometry& astrometry) {
  Orbit start{kOrbit.epoch, kOrbit.state, {}};
  start.state[2] += 1e-6;
  FitOptions options;
  options.solve = {A2};
  return fit_orbit(ephemeris(), astrometry, start, options);
}

double sigma_a2(const FitResult& fit) { return std::sqrt(fit.covariance[6][6]); }

}  // namespace

TEST(a_fit_recovers_the_injected_a2) {
  const auto optical = simulated_optical();
  const FitResult fit = fit_a2({optical, {}});
  CHECK(fit.converged);
  CHECK_NEAR(fit.rms, 1, 0.1);
  CHECK(sigma_a2(fit) < std::abs(kA2) / 10);
  CHECK_NEAR(fit.orbit.parameters[A2], kA2, 3 * sigma_a2(fit));
}

TEST(an_outlier_is_rejected_and_nothing_else) {
  auto optical = simulated_optical();
  optical[40].dec += 2 * kArcsec;
  const FitResult fit = fit_a2({optical, {}});
  CHECK(!fit.used[40] && std::ranges::count(fit.used, 0) == 1);
  CHECK_NEAR(fit.model.optical[40].residual_dec / kArcsec, 2, 0.15);
}

TEST(radar_range_and_doppler_are_fitted_with_the_optical) {
  const auto optical = simulated_optical();
  const double rate = (simulated_range(2090.01).value - simulated_range(2089.99).value) / 0.02;
  RadarObservation doppler{2090, rate, 1};
  doppler.is_doppler = 1;
  const RadarObservation radar[] = {simulated_range(-100), simulated_range(2090), doppler};
  const FitResult fit = fit_a2({optical, radar});
  CHECK(std::ranges::count(fit.used, 0) == 0);
  for (int k = 0; k < 3; ++k) CHECK_NEAR(fit.model.radar[k].residual, 0, radar[k].sigma);
  CHECK_NEAR(fit.orbit.parameters[A2], kA2, 3 * sigma_a2(fit));
}

TEST(a_first_orbit_comes_from_the_observations_alone) {
  const auto optical = simulated_optical();
  const auto found = find_first_orbit(ephemeris(), {optical, {}});
  CHECK(found && found->share_linked == 1 && found->unlinked.empty());
  const double epoch = found->orbit.epoch;
  const State truth = Trajectory(ephemeris(), kOrbit, epoch, epoch).state(epoch);
  CHECK_NEAR(distance_km(found->orbit.state, truth), 0, 1000);
}

TEST(too_few_observations_give_no_orbit) {
  auto optical = simulated_optical();
  optical.resize(2);
  CHECK(!find_first_orbit(ephemeris(), {optical, {}}));
  CHECK(!find_first_orbit(ephemeris(), {}));
  CHECK_THROWS(fit_a2({optical, {}}), OrbitError, "");
  CHECK_THROWS(fit_a2({}), std::invalid_argument, "no observations");
}

TEST(a_fit_says_why_it_stopped_and_whether_it_is_poor) {
  auto optical = simulated_optical();
  const FitResult good = fit_a2({optical, {}});
  CHECK(good.stop_reason == StopReason::converged && !good.poor);

  Orbit far = kOrbit;
  far.state[0] += 1e-3;
  FitOptions options;
  options.max_iterations = 0;
  const FitResult cut = fit_orbit(ephemeris(), {optical, {}}, far, options);
  CHECK(cut.stop_reason == StopReason::iteration_limit && !cut.converged && cut.poor);

  for (std::size_t k = 0; k < optical.size(); k += 2) optical[k].dec += (k % 4 ? 1 : -1) * kArcsec;
  const FitResult half = fit_a2({optical, {}});
  CHECK(half.converged && half.rms < 2 && half.poor);
}

TEST(a_bad_guess_is_set_aside_and_held_values_are_kept) {
  const auto optical = simulated_optical();
  const FitResult kept = determine_orbit(ephemeris(), {optical, {}}, {}, kOrbit, {0, kA2});
  const FitResult found = determine_orbit(ephemeris(), {optical, {}}, {}, impactor(), {0, kA2});
  CHECK(!kept.first_orbit && found.first_orbit && found.orbit.parameters[A2] == kA2);
  CHECK_NEAR(distance_km(found.orbit.state, kept.orbit.state), 0, 0.1);
}

TEST(a_short_arc_fails_in_its_own_way) {
  auto optical = simulated_optical();
  optical.resize(2);
  CHECK_THROWS(determine_orbit(ephemeris(), {optical, {}}), ArcTooShort, "too short");
  CHECK_THROWS(determine_orbit(ephemeris(), {}), ArcTooShort, "too short");
}

TEST(an_impossible_observation_is_refused_by_index) {
  auto optical = simulated_optical();
  optical[7].sigma_dec = 0;
  CHECK_THROWS(fit_a2({optical, {}}), std::invalid_argument, "optical observation 7");
}

TEST(threads_share_an_ephemeris_and_agree) {
  const auto optical = simulated_optical();
  FitResult theirs;
  std::thread other([&] { theirs = fit_a2({optical, {}}); });
  const FitResult mine = fit_a2({optical, {}});
  other.join();
  CHECK(mine.orbit.state == theirs.orbit.state && mine.chi2 == theirs.chi2);
}
