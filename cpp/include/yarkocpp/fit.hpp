// Orbit determination: a first orbit from observations alone, and its least-squares correction.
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

struct FitResult {
  Orbit orbit;
  // Of the state, then the solved parameters: the inverse normal matrix times `variance_factor`,
  // which is m/(m - n) · max(1, rms²) for m residuals and n unknowns.
  std::array<Gradient, kMaxColumns> covariance{};
  double variance_factor = 1;
  double chi2 = 0;  // over the used observations
  double rms = 0;   // sqrt(chi2 / m)
  // False if the iterations ran out or stalled, as in the flat valley of a very short arc. The
  // result is then the best orbit met.
  bool converged = false;
  int propagations = 0;
  Model model;
  // One entry per observation, optical then radar.
  std::vector<std::uint8_t> used;
  std::vector<double> chi2_each;  // against the orbit fitted without that observation
};

// Throws OrbitError if `start` cannot be followed across the observations.
FitResult fit_orbit(const Ephemeris& ephemeris, const Astrometry& astrometry, const Orbit& start,
                    const FitOptions& options = {});

}  // namespace yarkocpp
