#include "thermal/posterior.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "thermal/checks.hpp"
#include "thermal/orbit_average.hpp"
#include "thermal/population.hpp"

namespace yarkocpp::thermal {
namespace {

using std::numbers::pi;
constexpr double kDegree = pi / 180;

// W/m/K: from below the finest dust to solid iron.
constexpr double kLeastConductivity = 1e-7, kMostConductivity = 100;
// A weight this much below the largest so far can never be resampled.
constexpr double kNegligible = 1e-7;

void check(const Prior& prior) {
  thermal::check(prior.population);
  check_range("the model's error", prior.model_error, 0, 2);
  if (const auto& density = prior.density) {
    check_range("the density", density->value, 1, 1e6);
    check_range("the σ of the density", density->sigma, 0, 1e6);
  }
  if (const auto& obliquity = prior.obliquity) {
    check_range("the obliquity (degrees)", obliquity->value, 0, 180);
    check_range("the σ of the obliquity (degrees)", obliquity->sigma, 0, 180);
  }
  if (const auto& pole = prior.pole) {
    for (const double angle : {pole->longitude, pole->latitude, pole->sigma, pole->inclination,
                               pole->node.value_or(0), pole->perihelion.value_or(0)}) {
      check_range("an angle of the pole or the orbit (degrees)", angle, -360, 360);
    }
  }
}

// Turns the axes of (x, y) by an angle.
void turn(double& x, double& y, double angle) {
  const double c = std::cos(angle), s = std::sin(angle), turned = c * x + s * y;
  y = c * y - s * x;
  x = turned;
}

struct Body {
  ThermalBody thermal;
  SpinAxis spin;
};

// Independent draws from a prior.
class Bodies {
 public:
  Bodies(const Prior& prior, std::uint64_t seed) : prior_(prior), random_(seed) {
    check(prior);
    const Population& population = prior.population;
    for (int k = 0; k < kClasses; ++k) log_density_[k] = log_density(population, k);
    if (!population.diameter) log_size_ = log_white_diameter(*population.magnitude);
  }

  Body next() {
    const Population& population = prior_.population;
    const int albedo_class = pick_class(population, random_.uniform());
    ThermalBody body;
    body.diameter = population.diameter
                        ? positive(*population.diameter)
                        : log_normal(log_size_) /
                              std::sqrt(kAlbedoClasses[albedo_class].albedo(random_.uniform()));
    body.period = population.period ? positive(*population.period) : modelled_period(body.diameter);
    body.density =
        prior_.density ? positive(*prior_.density) : log_normal(log_density_[albedo_class]);
    body.thermal_inertia = prior_.any_conductivity
                               ? std::sqrt(body.density * body.heat_capacity * conductivity())
                               : positive(population.thermal_inertia);
    return {body, spin_axis()};
  }

  double model_error() { return log_normal({0, prior_.model_error}); }

  double normal(Gaussian x) {
    if (x.sigma == 0) return x.value;
    if ((has_spare_ = !has_spare_)) {  // Marsaglia's polar method gives two at a time
      const auto [u, v, square] = in_disc();
      const double scale = std::sqrt(-2 * std::log(square) / square);
      spare_ = v * scale;
      return x.value + x.sigma * u * scale;
    }
    return x.value + x.sigma * spare_;
  }

 private:
  double signed_uniform() { return 2 * random_.uniform() - 1; }
  double log_normal(Gaussian log) { return std::exp(normal(log)); }

  double positive(Gaussian x) {
    for (;;) {
      if (const double value = normal(x); value > 0) return value;
    }
  }

  // A point of the unit disc, and its squared distance from the centre.
  std::array<double, 3> in_disc() {
    for (;;) {
      const double u = signed_uniform(), v = signed_uniform(), square = u * u + v * v;
      if (square < 1) return {u, v, square};
    }
  }

  double conductivity() {
    return kLeastConductivity *
           std::exp(std::log(kMostConductivity / kLeastConductivity) * random_.uniform());
  }

  // p(cos γ) of near-Earth asteroids (Tardioli et al. 2017), which is largest at −1.
  double observed_cosine() {
    const auto density = [](double c) { return (1.12 * c - 0.32) * c + 0.13; };
    for (;;) {
      if (const double c = signed_uniform(); random_.uniform() * density(-1) < density(c)) return c;
    }
  }

  SpinAxis along(const Pole& pole) {
    const auto or_any = [&](std::optional<double> angle) {
      return angle ? *angle * kDegree : 2 * pi * random_.uniform();
    };
    const double east = normal({0, pole.sigma * kDegree});
    const double north = normal({0, pole.sigma * kDegree});
    const double off = std::sqrt(east * east + north * north);
    const double shrink = off > 0 ? std::sin(off) / off : 1;
    SpinAxis s{std::cos(off), east * shrink, north * shrink};
    turn(s.x, s.z, -pole.latitude * kDegree);
    turn(s.x, s.y, or_any(pole.node) - pole.longitude * kDegree);
    turn(s.y, s.z, pole.inclination * kDegree);
    turn(s.x, s.y, or_any(pole.perihelion));
    return s;
  }

  SpinAxis spin_axis() {
    SpinAxis s{};
    if (prior_.pole) s = along(*prior_.pole);
    if (prior_.pole && !prior_.obliquity) return s;
    double square = s.x * s.x + s.y * s.y;
    if (square < 1e-20) {  // no longitude is known
      const auto point = in_disc();
      s = {point[0], point[1], 0};
      square = point[2];
    }
    const double z =
        prior_.obliquity ? std::cos(normal(*prior_.obliquity) * kDegree) : observed_cosine();
    const double scale = std::sqrt((1 - z * z) / square);
    return {s.x * scale, s.y * scale, z};
  }

  const Prior& prior_;
  Random random_;
  Gaussian log_size_;
  std::array<Gaussian, kClasses> log_density_;
  bool has_spare_ = false;
  double spare_ = 0;
};

Draw described(const Body& body, double dadt, double slope = 0) {
  const auto& [thermal, spin] = body;
  return {thermal.diameter,
          thermal.density,
          thermal.period,
          thermal.thermal_inertia,
          std::acos(std::clamp(spin.z, -1.0, 1.0)) / kDegree,
          std::atan2(spin.y, spin.x) / kDegree,
          dadt,
          slope};
}

double slope_of(const OrbitAverage& orbit, Body body) {
  constexpr double kStep = 1e-4;
  const double before = orbit.drift(body.thermal, body.spin);
  body.thermal.thermal_inertia *= 1 + kStep;
  return before == 0 ? 0 : (orbit.drift(body.thermal, body.spin) / before - 1) / kStep;
}

struct Weighed {
  double dadt, weight;
};

// The likelihood of a body is an integral, over its true drift, of the measurement's Gaussian
// times the model's log-normal. One draw from the narrower, weighed by the other, estimates it.
Weighed weigh(double modelled, Gaussian measured, double model_error, Bodies& bodies) {
  const auto bell = [](double x, double sigma) {
    return std::exp(-x * x / (2 * sigma * sigma)) / sigma;
  };
  if (measured.sigma > model_error * std::abs(modelled)) {
    const double dadt = modelled * bodies.model_error();
    return {dadt, bell(dadt - measured.value, measured.sigma)};
  }
  const double dadt = bodies.normal(measured);
  if (!(dadt * modelled > 0)) return {dadt, 0};
  return {dadt, bell(std::log(dadt / modelled), model_error) / std::abs(dadt)};
}

}  // namespace

std::vector<Draw> draw_prior(double a, double e, const Prior& prior, int count,
                             std::uint64_t seed) {
  check_range("the number of draws", count, 1, 1e7);
  const OrbitAverage orbit(a, e, prior.inertia_exponent);
  Bodies bodies(prior, seed);
  std::vector<Draw> draws(count);
  for (Draw& draw : draws) {
    const Body body = bodies.next();
    draw = described(body, orbit.drift(body.thermal, body.spin) * bodies.model_error());
  }
  return draws;
}

double share_below(std::span<const double> drifts, Gaussian measured) {
  double sum = 0;
  for (const double drift : drifts) {
    sum += measured.sigma > 0 ? negative_share({drift - measured.value, measured.sigma})
                              : drift < measured.value;
  }
  return sum / drifts.size();
}

Posterior draw_posterior(double a, double e, Gaussian drift, const Prior& prior, int count,
                         std::int64_t most, std::uint64_t seed) {
  check_range("the drift (au/My)", drift.value, -1e12, 1e12);
  check_range("the σ of the drift (au/My)", drift.sigma, 0, 1e12);
  check_range("the number of draws", count, 1, 1e7);
  check_range("the number of draws", most, 1, 2e9);
  const OrbitAverage orbit(a, e, prior.inertia_exponent);
  Bodies bodies(prior, seed);

  std::vector<std::pair<Body, Weighed>> kept;
  double total = 0, squares = 0, largest = 0;
  for (std::int64_t made = 0; made < most && total * total <= count * squares; ++made) {
    const Body body = bodies.next();
    const Weighed found =
        weigh(orbit.drift(body.thermal, body.spin), drift, prior.model_error, bodies);
    if (!(found.weight > std::max(kNegligible * largest, 1e-100))) continue;
    kept.emplace_back(body, found);
    largest = std::max(largest, found.weight);
    total += found.weight;
    squares += found.weight * found.weight;
  }
  if (kept.empty()) return {};

  // Systematic resampling: a comb of `count` even teeth over the running sum of the weights.
  Posterior posterior{{}, total * total / squares};
  double reached = 0;
  for (const auto& [body, found] : kept) {
    reached += found.weight;
    const auto teeth = static_cast<std::size_t>(std::llround(reached / total * count));
    if (teeth > posterior.draws.size()) {
      posterior.draws.resize(teeth, described(body, found.dadt, slope_of(orbit, body)));
    }
  }
  return posterior;
}

}  // namespace yarkocpp::thermal
