// Right ascension and declination: light time and the Sun's light bending, but no aberration, which
// the catalogue stars share.
#pragma once

#include "dynamics/dense_output.hpp"
#include "ephemeris/solar_system.hpp"
#include "yarkocpp/observations.hpp"

namespace yarkocpp {

// An optical observation with all that does not depend on the orbit worked out once.
struct Sighting {
  Sighting(const SolarSystem& system, const OpticalObservation& source);

  Vector3 direction() const { return {cos_dec * cos_ra, cos_dec * sin_ra, sin_dec}; }

  OpticalObservation observation;
  Motion observer;  // barycentric
  Motion sun;
  double cos_ra, sin_ra, cos_dec, sin_dec;
};

// The Cholesky factor [[ra, 0], [mixed, dec]] of an observation's covariance, rad.
struct ErrorEllipse {
  ErrorEllipse(const OpticalObservation& observation, const OpticalPrediction& prediction);

  // An offset on the sky (rad), or its gradient, as two independent parts in units of their σ.
  template <class T>
  std::array<T, 2> whiten(const T& along_ra, const T& along_dec) const {
    const T first = (1 / ra) * along_ra;
    return {first, (1 / dec) * (along_dec - mixed * first)};
  }

  double ra, mixed, dec;
};

// Fills two entries of `whitened`, and adds to two rows of `design` unless that is null.
OpticalPrediction predict_optical(const Sighting& sighting, const Step& step, double* whitened,
                                  Gradient* design);

}  // namespace yarkocpp
