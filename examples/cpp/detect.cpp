// Propagates a Bennu-like orbit, fits A2 to simulated observations of it, and computes Y_M.
// Exits with 1 unless it finds the A2 that it injected, and the published Y_M.
#include <cmath>
#include <cstdio>
#include <exception>
#include <random>
#include <vector>

#include <yarkocpp/fit.hpp>
#include <yarkocpp/thermal.hpp>

namespace yk = yarkocpp;

// Positions good to 0.1″ from the Earth's centre, every other day while within 0.3 au.
std::vector<yk::OpticalObservation> simulate(const yk::Ephemeris& ephemeris,
                                             const yk::Trajectory& path) {
  const double sigma = 0.1 / 206264.8;
  std::vector<yk::OpticalObservation> planned, seen;
  for (double time = -290; time < 4590; time += 2) planned.push_back({time, 0, 0, sigma, sigma});
  const yk::Model model = yk::observe(ephemeris, path, {planned, {}});

  std::mt19937 random(1);
  std::normal_distribution noise(0.0, sigma);
  for (std::size_t k = 0; k < planned.size(); ++k) {
    const yk::OpticalPrediction& p = model.optical[k];
    if (p.distance > 0.3) continue;
    const double ra = p.ra + noise(random) / std::cos(p.dec), dec = p.dec + noise(random);
    seen.push_back({planned[k].time, ra, dec, sigma, sigma});
  }
  return seen;
}

int main(int count, char** arguments) try {
  if (count != 3) {
    std::fprintf(stderr, "usage: detect de440.bsp sb441-n16.bsp\n");
    return 2;
  }
  const yk::Ephemeris ephemeris(arguments[1], arguments[2]);

  // Times are TDB days from J2000; states are barycentric ICRF, in au and au/d.
  yk::Orbit truth{2000, {0.426647, -1.048062, -0.594131, 0.01247391, 0.00590299, 0.00327711}};
  truth.parameters[yk::A2] = -4.5e-14;
  const yk::Trajectory path(ephemeris, truth, -300, 4600);
  const yk::State end = path.state(4600);
  std::printf("Position on day 4600: %.8f %.8f %.8f au\n", end[0], end[1], end[2]);

  const auto optical = simulate(ephemeris, path);
  const yk::Astrometry astrometry{optical, {}};
  const yk::FirstOrbit first = yk::find_first_orbit(ephemeris, astrometry).value();
  yk::FitOptions options;
  options.solve = {yk::A2};
  options.doubted = first.unlinked;
  const yk::Orbit start{first.orbit.epoch, first.orbit.state};
  const yk::FitResult fit = yk::fit_orbit(ephemeris, astrometry, start, options);
  const double a2 = fit.orbit.parameters[yk::A2], sigma = std::sqrt(fit.covariance[6][6]);
  std::printf("A2 from %zu simulated observations: %.3e ± %.1e au/d² (injected: %.3e)\n",
              optical.size(), a2, sigma, truth.parameters[yk::A2]);

  yk::MaxDriftOptions body;
  body.population.diameter = {488, 19};
  body.population.period = {4.29, 0};
  body.population.density = {1290, 181};
  const double y_max = yk::max_drift(1.126, 0.204, body).y_max;
  const double published = 23.2e-4;  // Fenucci et al. (2024)
  std::printf("Y_M of Bennu: %.3e au/My (published: %.2e)\n", y_max, published);

  const bool found = fit.converged && std::abs(a2) > 3 * sigma &&
                     std::abs(a2 - truth.parameters[yk::A2]) < 4 * sigma;
  return found && std::abs(y_max / published - 1) < 0.15 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
