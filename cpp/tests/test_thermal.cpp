#include <stdexcept>

#include "check.hpp"
#include "yarkocpp/thermal.hpp"

using namespace yarkocpp;

namespace {

constexpr double kA = 1.126, kE = 0.204;

MaxDriftOptions bennu() {
  MaxDriftOptions options;
  options.population.diameter = {488, 19};
  options.population.period = {4.29, 0};
  options.population.density = {1290, 181};
  options.draws = 50'001;  // not a whole number of vectors
  return options;
}

}  // namespace

// Fenucci et al. (2024), table B.1.
TEST(bennus_maximum_drift_is_the_papers) {
  const MaxDriftSummary summary = max_drift(kA, kE, bennu());
  CHECK_NEAR(summary.y_max, 23.2e-4, 0.15 * 23.2e-4);
  CHECK_NEAR(summary.diameter.p50, 488, 1);
}

TEST(the_seed_alone_decides_the_draws) {
  MaxDriftOptions options = bennu();
  const double first = max_drift(kA, kE, options).y_max;
  CHECK(max_drift(kA, kE, options).y_max == first);
  options.seed = 1;
  CHECK(max_drift(kA, kE, options).y_max != first);
}

TEST(five_magnitudes_brighter_drifts_ten_times_slower) {
  MaxDriftOptions options = bennu();
  options.population.diameter.reset();
  options.population.magnitude = {20, 0.4};
  const double faint = max_drift(kA, kE, options).y_max;
  options.population.magnitude = {15, 0.4};
  CHECK_NEAR(faint / max_drift(kA, kE, options).y_max, 10, 0.1);
}

// The drift of table B.1, with the density and thermal inertia that OSIRIS-REx found.
TEST(bennus_drift_goes_with_its_density_and_spin) {
  const ThermalBody body{488, 1190, 4.29, 310, 177.6};
  CHECK_NEAR(thermal_drift(kA, kE, body).total(), -18.9e-4, 0.15 * 18.9e-4);
  CHECK(infer_from_drift(kA, kE, {-18.9e-4, 1e-4}, bennu()).retrograde_probability > 0.99);
}

TEST(impossible_bodies_are_refused) {
  CHECK_THROWS(max_drift(kA, 1.5, bennu()), std::invalid_argument, "eccentricity");
  CHECK_THROWS(max_drift(kA, kE, {}), std::invalid_argument, "diameter");
  CHECK_THROWS(thermal_drift(kA, kE, {492, -1, 4.297}), std::invalid_argument, "density");
}
