// Orbit determination. Begin with determine_orbit, and go on with refit_orbit; find_first_orbit and
// fit_orbit are the steps that they are made of.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "yarkocpp/observations.hpp"

namespace yarkocpp {

struct FirstOrbit {
  // Near the best-observed apparition. Its A1, A2 and A3 are 0 unless the arc demanded them.
  Orbit orbit;
  // The share of the nights of optical observations that this orbit explains.
  double share_linked = 0;
  // Indices of the optical observations that it misses by arcminutes.
  std::vector<int> unlinked;
};

// Solves one apparition by Gauss's method or by ranging, then grows the arc outward. `hint` is
// tried first if given. Returns nothing if no stretch of the optical observations gives an orbit.
std::optional<FirstOrbit> find_first_orbit(const Ephemeris& ephemeris, const Astrometry& astrometry,
                                           const Dynamics& dynamics = {},
                                           const std::optional<Orbit>& hint = {});

struct FitOptions {
  Dynamics dynamics;
  // Solved for with the state. The other parameters keep the values of the starting orbit.
  std::vector<Parameter> solve;
  // Of the solution; by default the weighted mean time of the observations.
  std::optional<double> epoch;
  // Outlier rejection with recovery (Carpino et al. 2003). Every usable observation is considered.
  bool reject_outliers = true;
  double reject_chi2 = 10;
  double recover_chi2 = 9.21;
  // Indices of optical observations that begin as rejected, such as FirstOrbit::unlinked. Rejection
  // alone would keep a misidentified tracklet, since it spares the last observation of an
  // apparition.
  std::vector<int> doubted;
  int max_iterations = 30;
};

enum class StopReason {
  converged,        // what is left to correct is a small part of its own uncertainty
  iteration_limit,  // FitOptions::max_iterations ran out
  stalled,          // no step, however short, improved the orbit
};

struct FitResult {
  Orbit orbit;
  // Of the state, then the solved parameters: the inverse normal matrix times `variance_factor`.
  Covariance covariance{};
  double variance_factor = 1;
  double chi2 = 0;  // over the used observations
  double rms = 0;   // sqrt(chi2 / m), for m residuals
  // If false, as in the flat valley of a very short arc, the result is the best orbit met.
  bool converged = false;
  int propagations = 0;
  Model model;
  // One entry per observation, optical then radar.
  std::vector<std::uint8_t> used;
  std::vector<double> chi2_each;  // against the orbit fitted without that observation
  StopReason stop_reason = StopReason::iteration_limit;
  // Converged or not, this orbit does not explain the observations: its rms is over 10, or it
  // rejects over a third of them with a χ² above 10. Trust no figure of such a fit. Gravity alone
  // can be poor for a body with a strong drift, and still be a start for the fit with A2.
  bool poor = false;
  std::optional<FirstOrbit> first_orbit;  // if the fit began from one
};

// Corrects `start`, however badly it fits.
// Throws OrbitError if `start` cannot be followed across the observations.
FitResult fit_orbit(const Ephemeris& ephemeris, const Astrometry& astrometry, const Orbit& start,
                    const FitOptions& options = {});

// The first fit of a set of observations. `guess` is tried first, and kept if it soon fits well.
// Otherwise the fit starts from a first orbit that links three quarters of the observations, and
// failing that, from `guess` after all. The parameters that are not solved for take their values
// from `held`. Throws ArcTooShort or OrbitError if no start will do.
FitResult determine_orbit(const Ephemeris& ephemeris, const Astrometry& astrometry,
                          const FitOptions& options = {}, const std::optional<Orbit>& guess = {},
                          const Parameters& held = {});

// Fits the same observations again, by default at the same epoch, for other parameters or with
// others usable. `fitted` and `first` are the `orbit` and `first_orbit` of the earlier result.
FitResult refit_orbit(const Ephemeris& ephemeris, const Astrometry& astrometry, const Orbit& fitted,
                      const std::optional<FirstOrbit>& first, const FitOptions& options);

// m/(m - n) · max(1, rms²) for m residuals and n unknowns: small residuals never shrink a σ.
double variance_factor(double chi2, double residuals, double unknowns);

// What the tests of Fenucci et al. (2024) need of a fit. The elements are heliocentric, osculating.
struct SemiMajorAxis {
  double a, sigma_a;  // au
  double e;
  double dadt, dadt_sigma;  // au/My; NaN unless A2 was solved for and the orbit is an ellipse
};

// `orbit` and `covariance` are those of a fit, and `solved` is its FitOptions::solve.
SemiMajorAxis semi_major_axis(const Ephemeris& ephemeris, const Orbit& orbit,
                              const Covariance& covariance, const std::vector<Parameter>& solved);

// da/dt in au/My for A2 = 1 au/d² (Fenucci et al. 2024, eq. 2); NaN unless on an ellipse.
double drift_per_a2(double a, double e);

}  // namespace yarkocpp
