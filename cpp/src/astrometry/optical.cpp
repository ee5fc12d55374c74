#include "astrometry/optical.hpp"

#include <algorithm>

namespace yarkocpp {
namespace {

// Residuals are nearly always tiny, and atan2 would cost more than the rest of the model.
double angle_of(double sine, double cosine) {
  if (std::abs(sine) > 1e-3 * cosine) return std::atan2(sine, cosine);
  const double tangent = sine / cosine;
  return tangent * (1 - tangent * tangent / 3);
}

// The change of the direction `sight` by the Sun's gravity, for light from the direction `source`
// as seen from the Sun (Explanatory Supplement to the Astronomical Almanac 2013, eq. 7.63).
Vector3 deflection(const Vector3& sight, const Vector3& source, const Vector3& observer,
                   double observer_distance) {
  constexpr double kSchwarzschildRadius = 2 * kGmSun / (kLightSpeed * kLightSpeed);
  constexpr double kBehindTheSun = 1e-6;
  const double nearness = std::max(1 + dot(source, observer), kBehindTheSun);
  return (kSchwarzschildRadius / (observer_distance * nearness)) *
         (dot(sight, source) * observer - dot(sight, observer) * source);
}

// From a sphere's centre to its photocentre, in radii, across the direction `sight`. The sphere
// scatters by the law of Lommel and Seeliger (Fuentes-Muñoz et al. 2024).
Vector3 photocentre(const Vector3& sight, const Vector3& from_sun, double phase) {
  const Vector3 sunward = dot(sight, from_sun) * sight - from_sun;  // of length sin(phase)
  const double shift = phase * (0.329 + phase * (0.05579 - 0.02384 * phase));
  return (shift / std::max(norm(sunward), 1e-8)) * sunward;
}

// The asteroid when the light left it. Over a light time, only the Sun bends its path noticeably.
Motion at_emission(const Motion& now, const Sighting& sighting) {
  const Vector3 apart = now.position - sighting.observer.position;
  const Vector3 from_sun = now.position - sighting.sun.position;
  const double r2 = dot(from_sun, from_sun);
  const Vector3 fall = (-kGmSun / (r2 * std::sqrt(r2))) * from_sun;
  // |apart - v τ + a τ²/2| = c τ, as a quadratic in τ.
  const double a = kLightSpeed * kLightSpeed - dot(now.velocity, now.velocity) - dot(apart, fall);
  const double b = dot(apart, now.velocity), c = dot(apart, apart);
  const double delay = c / (b + std::sqrt(b * b + a * c));
  return {now.position - delay * (now.velocity - (delay / 2) * fall), now.velocity - delay * fall};
}

}  // namespace

Sighting::Sighting(const SolarSystem& system, const OpticalObservation& source)
    : observation(source),
      observer(system.motion(kEarth, source.time) +
               Motion{vector_of(source.observer), vector_of(source.observer_velocity)}),
      sun(system.motion(kSun, source.time)),
      cos_ra(std::cos(source.ra)),
      sin_ra(std::sin(source.ra)),
      cos_dec(std::cos(source.dec)),
      sin_dec(std::sin(source.dec)) {}

ErrorEllipse::ErrorEllipse(const OpticalObservation& o, const OpticalPrediction& prediction)
    : ra(o.sigma_ra), mixed(0), dec(o.sigma_dec) {
  if (o.correlation == 0 && o.time_sigma == 0) return;
  // C + σ_t² v vᵀ (Farnocchia et al. 2022).
  const double along_ra = prediction.rate_ra * o.time_sigma / kDaySeconds;
  const double along_dec = prediction.rate_dec * o.time_sigma / kDaySeconds;
  ra = std::hypot(o.sigma_ra, along_ra);
  mixed = (o.correlation * o.sigma_ra * o.sigma_dec + along_ra * along_dec) / ra;
  dec = std::sqrt(o.sigma_dec * o.sigma_dec + along_dec * along_dec - mixed * mixed);
}

OpticalPrediction predict_optical(const Sighting& sighting, const Step& step, double* whitened,
                                  Gradient* design) {
  const OpticalObservation& observed = sighting.observation;
  const Motion asteroid = at_emission(step.motion(observed.time), sighting);
  const Vector3 apart = asteroid.position - sighting.observer.position;
  const Vector3 from_sun = asteroid.position - sighting.sun.position;
  const Vector3 observer_from_sun = sighting.observer.position - sighting.sun.position;

  OpticalPrediction out;
  out.distance = norm(apart);
  out.sun_distance = norm(from_sun);
  const double per_distance = 1 / out.distance, observer_distance = norm(observer_from_sun);
  const Vector3 straight = per_distance * apart, outward = (1 / out.sun_distance) * from_sun;
  const Vector3 to_observer = (1 / observer_distance) * observer_from_sun;
  Vector3 sight = straight + deflection(straight, outward, to_observer, observer_distance);
  if (!observed.full_deflection) {
    sight -= deflection(straight, straight, to_observer, observer_distance);
  }
  out.phase = std::acos(std::clamp(dot(straight, outward), -1.0, 1.0));
  if (observed.photocentre_radius != 0) {
    const double radius = observed.photocentre_radius / kAuKm;
    sight += (radius * per_distance) * photocentre(straight, outward, out.phase);
  }

  const double cos_dec = std::sqrt(sight.x * sight.x + sight.y * sight.y);
  const double ra_off = angle_of(sight.x * sighting.sin_ra - sight.y * sighting.cos_ra,
                                 sight.x * sighting.cos_ra + sight.y * sighting.sin_ra);
  out.residual_dec = angle_of(cos_dec * sighting.sin_dec - sight.z * sighting.cos_dec,
                              cos_dec * sighting.cos_dec + sight.z * sighting.sin_dec);
  out.residual_ra = ra_off * cos_dec;
  out.ra = observed.ra - ra_off;
  out.ra += out.ra < 0 ? 2 * kPi : out.ra >= 2 * kPi ? -2 * kPi : 0;
  out.dec = observed.dec - out.residual_dec;

  // The gradients of the two angles by the position. Moving the asteroid along the line of sight
  // changes the light time, and so where it was.
  const Vector3 east = (1 / cos_dec) * Vector3{-sight.y, sight.x, 0}, north = cross(sight, east);
  const Vector3 lag = (1 / (kLightSpeed + dot(straight, asteroid.velocity))) * straight;
  const Vector3 by_ra = per_distance * (east - dot(east, asteroid.velocity) * lag);
  const Vector3 by_dec = per_distance * (north - dot(north, asteroid.velocity) * lag);
  out.rate_ra = dot(by_ra, asteroid.velocity - sighting.observer.velocity);
  out.rate_dec = dot(by_dec, asteroid.velocity - sighting.observer.velocity);

  const ErrorEllipse ellipse(observed, out);
  std::ranges::copy(ellipse.whiten(out.residual_ra, out.residual_dec), whitened);
  if (design != nullptr) {
    step.add_position_partials(observed.time - out.distance / kLightSpeed,
                               ellipse.whiten(by_ra, by_dec).data(), design, 2);
  }
  return out;
}

}  // namespace yarkocpp
