#include <stdexcept>

#include "samples.hpp"
#include "yarkocpp/errors.hpp"

using namespace yarkocpp;
using namespace tests;

// From ASSIST 1.2.3 with the same forces. The later date is past an approach to 0.03 au.
TEST(the_orbit_is_within_a_metre_of_assist) {
  const Trajectory path(ephemeris(), kOrbit, -1000, 5000);
  const State before{1.011006768701106, -0.2486745975128619, -0.1455629901182807};
  const State after{-0.316697135875785, -1.1470212408354852, -0.646592804296118};
  CHECK_NEAR(distance_km(path.state(-1000), before), 0, 1e-3);
  CHECK_NEAR(distance_km(path.state(5000), after), 0, 1e-3);
}

TEST(partials_match_finite_differences) {
  TrajectoryOptions options;
  options.partials = options.dynamics.oblateness = true;
  options.parameters = {A1, A2, A3, AMR};
  const double end = 2400;
  const auto partials = Trajectory(ephemeris(), kOrbit, end, end, options).partials(end);
  const Gradient steps{1e-8, 1e-8, 1e-8, 1e-10, 1e-10, 1e-10, 1e-12, 1e-12, 1e-11, 1};
  for (int column = 0; column < kMaxColumns; ++column) {
    const auto state_with = [&](double change) {
      Orbit orbit = kOrbit;
      (column < 6 ? orbit.state[column] : orbit.parameters[column - 6]) += change;
      return Trajectory(ephemeris(), orbit, end, end, options).state(end);
    };
    const State more = state_with(steps[column]), less = state_with(-steps[column]);
    const double change = distance_km(more, less) / kAuKm;
    for (int row = 0; row < 3; ++row) {
      CHECK_NEAR(partials[row][column] * 2 * steps[column], more[row] - less[row], 1e-4 * change);
    }
  }
}

TEST(states_do_not_depend_on_the_times_asked_for) {
  TrajectoryOptions options;
  options.only_at = {1500.25, 2000, 2700.5};
  const Trajectory whole(ephemeris(), kOrbit, 1000, 3000);
  const Trajectory sparse(ephemeris(), kOrbit, 1500.25, 2700.5, options);
  for (const double time : options.only_at) CHECK(whole.state(time) == sparse.state(time));
}

TEST(an_impact_ends_the_trajectory) {
  const Trajectory path(ephemeris(), impactor(), 2000, 2010);
  CHECK(path.body_hit() != nullptr && path.last_time() < 2001);
  CHECK_THROWS(path.state(2010), OrbitError, "hits the Earth");
}

TEST(impossible_orbits_and_dates_are_refused) {
  Orbit orbit = kOrbit;
  CHECK_THROWS(Trajectory(ephemeris(), orbit, 0, 1e6), std::invalid_argument, "outside");
  CHECK_THROWS(Trajectory(ephemeris(), orbit, 2000, 2001).partials(2000), std::invalid_argument,
               "no partials");
  orbit.state[4] = NAN;
  CHECK_THROWS(Trajectory(ephemeris(), orbit, 0, 1), std::invalid_argument, "finite");
}

TEST(the_heartbeat_can_abandon_a_call) {
  TrajectoryOptions options;
  options.dynamics.heartbeat = [] { throw std::range_error("interrupted"); };
  CHECK_THROWS(Trajectory(ephemeris(), kOrbit, -1e5, 1e5, options), std::range_error,
               "interrupted");
}
