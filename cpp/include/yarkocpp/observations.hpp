// Astrometry as the core takes it, and what an orbit predicts for it.
//
// The caller converts times to TDB, removes star-catalogue bias, chooses weights and places each
// observer relative to the Earth's centre.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "yarkocpp/trajectory.hpp"

namespace yarkocpp {

// A position measured against catalogue stars, so that aberration and refraction cancel.
struct OpticalObservation {
  double time = 0;
  double ra = 0, dec = 0;              // rad, ICRF
  double sigma_ra = 0, sigma_dec = 0;  // rad; the first includes cos(dec)
  double correlation = 0;
  double time_sigma = 0;  // s; stretches the error ellipse along the motion (Farnocchia+ 2022)
  std::array<double, 3> observer{};           // geocentric ICRF, au
  std::array<double, 3> observer_velocity{};  // au/d; matters only with time_sigma
  std::int32_t usable = 1;                    // 0: gets a residual, but is never fitted
  std::int32_t full_deflection = 0;  // 1 (Gaia): the Sun's light bending is not relative to stars
  // km: the body's radius if the position is that of its photocentre, else 0.
  double photocentre_radius = 0;
  // The same number, other than 0, for the N positions that share an error, as in a Gaia transit.
  // The σ of each must include N times its variance. Outlier rejection also tests their mean.
  std::int64_t group = 0;
};

// A round-trip delay as the range c·delay/2 in km, or a Doppler shift as its rate -c·shift/2f in
// km/d (Yeomans et al. 1992).
struct RadarObservation {
  double time = 0;  // of reception
  double value = 0, sigma = 0;
  std::array<double, 3> receiver{}, transmitter{};  // geocentric ICRF at `time`, au
  std::array<double, 3> earth_spin{};               // ICRF, rad/d
  double clock_rate = 0;                            // d(TDB - UTC)/dt
  double bounce_radius = 0;  // km: the body's radius for an echo from its surface, else 0
  std::int32_t is_doppler = 0;
  std::int32_t usable = 1;
};

struct Astrometry {
  std::span<const OpticalObservation> optical;
  std::span<const RadarObservation> radar;
};

struct OpticalPrediction {
  double ra, dec;                    // rad
  double residual_ra, residual_dec;  // observed - computed, rad; the first includes cos(dec)
  double rate_ra, rate_dec;          // rad/d, likewise
  double distance, sun_distance;     // au
  double phase;                      // the angle Sun-asteroid-observer, rad
};

struct RadarPrediction {
  double computed, residual;  // km or km/d
};

// Observations that the trajectory does not reach get NaN predictions and zero rows.
struct Model {
  std::vector<OpticalPrediction> optical;
  std::vector<RadarPrediction> radar;
  // The least-squares problem, whitened by each observation's covariance. Optical observation i
  // has rows 2i and 2i + 1; the radar observations follow, one row each.
  std::vector<Gradient> design;  // partials of the computed values; empty without partials
  std::vector<double> whitened;  // residuals
};

Model observe(const Ephemeris& ephemeris, const Trajectory& trajectory,
              const Astrometry& astrometry);

}  // namespace yarkocpp
