// The Yarkovsky drift of a spherical body, after Fenucci et al. (2024, A&A 682, A29), section 2.2.
//
//   yarkocpp::MaxDriftOptions options;
//   options.population.diameter = {488, 19};
//   options.population.period = {4.29, 0};
//   double y_max = yarkocpp::max_drift(1.126, 0.204, options).y_max;
//
// Semi-major axes are in au, drifts in au/My, periods in hours and angles in degrees; the rest is
// SI. The functions keep no state, so they are thread-safe and the same input gives the same
// output. They throw std::invalid_argument, naming the value, if one is impossible.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace yarkocpp {

// ---- One known body ----

struct ThermalBody {
  double diameter = 0;
  double density = 0;
  double period = 0;
  double thermal_inertia = 250;
  double obliquity = 0;       // from the orbit's normal to the spin axis; above 90 is retrograde
  double spin_longitude = 0;  // of the spin axis in the orbital plane, from the perihelion
  double heat_capacity = 800;
  double emissivity = 0.984;
  double absorptivity = 1;
};

struct ThermalDrift {
  double diurnal = 0;
  double seasonal = 0;
  double total() const { return diurnal + seasonal; }
};

// The orbit average of da/dt under the vector force of Vokrouhlický et al. (2017). Without
// `finite_size` the body is taken to be many skin depths across: k1 = k2 = k3 = 1/2.
ThermalDrift thermal_drift(double a, double e, const ThermalBody& body, bool finite_size = true);

// ---- A body of which only a part is known ----

struct Gaussian {
  double value = 0;
  double sigma = 0;
};

struct LogNormal {
  double median = 0;
  double sigma = 0;  // the standard deviation of the quantity itself, not of its logarithm
};

// What the body may be. Diameter, period and thermal inertia are cut off at zero.
struct Population {
  std::optional<Gaussian> diameter;   // if unknown: from `magnitude` and the albedo class
  std::optional<Gaussian> magnitude;  // H; needed only without a diameter
  std::optional<Gaussian> period;     // if unknown: 5.6 h × min(1, diameter / 200 m)²
  std::optional<LogNormal> density;   // if unknown: that of the albedo class
  Gaussian thermal_inertia{250, 100};

  // The albedo classes are dark (below 0.1), middle (0.1 to 0.3) and bright. The default
  // fractions suit a low-eccentricity near-Earth orbit; docs/thermal-model.md has others.
  double dark_fraction = 0.161;
  double middle_fraction = 0.498;
  std::array<LogNormal, 3> class_density{{{1200, 300}, {2720, 540}, {2350, 520}}};
};

struct Percentiles {
  double p15 = 0;
  double p50 = 0;
  double p85 = 0;
};

struct SamplingOptions {
  Population population;
  bool finite_size = false;  // as in thermal_drift; the paper's values are without it
  std::int64_t draws = 500'000;
  std::uint64_t seed = 0;
};

struct MaxDriftOptions : SamplingOptions {
  double percentile = 95;
};

struct MaxDriftSummary {
  double y_max = 0;
  Percentiles diameter;
  // The distribution of |da/dt| without its far tails, in logarithmic bins of equal width.
  std::vector<double> edges;
  std::vector<double> probability;
};

// Y_M: a percentile of |da/dt| over the population, with the spin axis normal to the orbit.
MaxDriftSummary max_drift(double a, double e, const MaxDriftOptions& options);

// One member of the population, with a spin axis that points anywhere with equal probability.
ThermalBody draw_body(const Population& population, std::uint64_t seed);

struct InferenceSummary {
  double effective_draws = 0;  // how many draws the rest is worth; if 0, the rest is meaningless
  double retrograde_probability = 0;
  Percentiles density;
  Percentiles thermal_inertia;
};

// Bayes's rule for a measured da/dt. The prior is the population, with the obliquities observed
// among near-Earth asteroids. The model is that of docs/inference.md: the size is always finite,
// and the thermal inertia is that at 1 au. At most `options.draws` bodies are drawn.
InferenceSummary infer_from_drift(double a, double e, Gaussian drift,
                                  const SamplingOptions& options);

}  // namespace yarkocpp
