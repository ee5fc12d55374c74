// Round-trip delay and Doppler shift, monostatic or bistatic (Yeomans et al. 1992).
#pragma once

#include "dynamics/dense_output.hpp"
#include "ephemeris/solar_system.hpp"
#include "yarkocpp/observations.hpp"

namespace yarkocpp {

// Fills `whitened`, and adds to the row `design` unless that is null.
RadarPrediction predict_radar(const SolarSystem& system, const RadarObservation& observation,
                              const Step& step, double* whitened, Gradient* design);

}  // namespace yarkocpp
