#include "astrometry/radar.hpp"

#include <algorithm>

namespace yarkocpp {
namespace {

constexpr int kLightTimePasses = 4;  // each gains four digits

// An antenna, `offset` days after the reception.
struct Antenna {
  Antenna(const SolarSystem& system, const RadarObservation& observation,
          const std::array<double, 3>& at_reception, double offset)
      : earth(system.motion(kEarth, observation.time, offset)) {
    const Vector3 spin = vector_of(observation.earth_spin), site = vector_of(at_reception);
    const double rate = norm(spin), angle = rate * offset;
    const Vector3 pole = rate > 0 ? (1 / rate) * spin : spin, axial = dot(pole, site) * pole;
    const Vector3 turned =
        axial + std::cos(angle) * (site - axial) + std::sin(angle) * cross(pole, site);
    geocentric = {turned, cross(spin, turned)};
  }
  Motion barycentric() const { return earth + geocentric; }

  Motion earth, geocentric;
};

// What one leg takes beyond the straight flight, days: the Sun's Shapiro delay and the troposphere.
double excess_time(const Vector3& asteroid, const Vector3& antenna, const Vector3& site,
                   const Vector3& sun) {
  const double ends = norm(asteroid - sun) + norm(antenna - sun), path = norm(asteroid - antenna);
  const double shapiro =
      2 * kGmSun / std::pow(kLightSpeed, 3) * std::log((ends + path) / (ends - path));
  if (dot(site, site) == 0) return shapiro;
  // An orbit that is still wrong may put the asteroid below the horizon.
  const double zenith = std::min(angle_between(site, asteroid - antenna), kPi / 2);
  const double air_mass = 1 / (std::cos(zenith) + 0.0014 / (0.045 + 1 / std::tan(zenith)));
  return shapiro + 7e-9 / kDaySeconds * air_mass;
}

// The path between the bounce and one antenna. `sense` is 1 for reception and -1 for transmission.
struct Path {
  Path(const Motion& asteroid, const Antenna& antenna, const Vector3& sun, double sense)
      : apart(asteroid - antenna.barycentric()),
        distance(norm(apart.position)),
        direction((1 / distance) * apart.position) {
    // The excess, with the part of TDB - TT that depends on where the clock stands (Moyer 1981),
    // a moment earlier or later.
    const auto excess_at = [&](double shift) {
      const auto moved = [shift](const Motion& m) { return m.position + shift * m.velocity; };
      const Vector3 site = moved(antenna.geocentric);
      return excess_time(moved(asteroid), moved(antenna.barycentric()), site, sun) -
             sense * dot(antenna.earth.velocity, site) / (kLightSpeed * kLightSpeed);
    };
    constexpr double kMoment = 1e-4;
    excess = excess_at(0);
    excess_rate = (excess_at(kMoment) - excess_at(-kMoment)) / (2 * kMoment);
  }
  double speed() const { return dot(direction, apart.velocity); }
  Vector3 speed_gradient() const { return (1 / distance) * (apart.velocity - speed() * direction); }

  Motion apart;
  double distance;
  Vector3 direction;
  double excess, excess_rate;
};

}  // namespace

RadarPrediction predict_radar(const SolarSystem& system, const RadarObservation& observation,
                              const Step& step, double* whitened, Gradient* design) {
  // Times are offsets from the reception, and the delay is never a difference of two dates. The
  // excess of a few microseconds moves the bodies by centimetres, so it is added afterwards.
  const double radius = observation.bounce_radius / kAuKm;
  const Antenna receiver(system, observation, observation.receiver, 0);
  Motion asteroid = step.motion(observation.time);
  double down_time = 0;
  for (int pass = 0; pass < kLightTimePasses; ++pass) {
    down_time = (norm(asteroid.position - receiver.barycentric().position) - radius) / kLightSpeed;
    asteroid = step.motion(observation.time, -down_time);
  }
  double up_time = down_time;
  Antenna transmitter = receiver;
  for (int pass = 0; pass < kLightTimePasses; ++pass) {
    transmitter = Antenna(system, observation, observation.transmitter, -down_time - up_time);
    up_time = (norm(asteroid.position - transmitter.barycentric().position) - radius) / kLightSpeed;
  }
  const Vector3 sun = system.motion(kSun, observation.time, -down_time).position;
  const Path down(asteroid, receiver, sun, 1), up(asteroid, transmitter, sun, -1);

  double delay;  // or its derivative by the time of reception
  if (observation.is_doppler) {
    const double down_rate = down.speed() / (kLightSpeed + dot(down.direction, asteroid.velocity));
    const double up_rate = (1 - down_rate) * up.speed() /
                           (kLightSpeed - dot(up.direction, transmitter.barycentric().velocity));
    delay = down_rate + up_rate + down.excess_rate + up.excess_rate;
  } else {
    delay = down_time + up_time + down.excess + up.excess;
  }
  const double computed = delay * (1 - observation.clock_rate) * kLightSpeed * kAuKm / 2;
  const RadarPrediction out{computed, observation.value - computed};
  *whitened = out.residual / observation.sigma;

  if (design != nullptr) {  // to first order in v/c
    const double scale = kAuKm / (2 * observation.sigma), bounce = observation.time - down_time;
    const Vector3 along = scale * (down.direction + up.direction);
    const Vector3 across = scale * (down.speed_gradient() + up.speed_gradient());
    step.add_position_partials(bounce, observation.is_doppler ? &across : &along, design, 1);
    if (observation.is_doppler) step.add_velocity_partials(bounce, &along, design, 1);
  }
  return out;
}

}  // namespace yarkocpp
