// The first four tests of Fenucci et al. (2024), on a file from `yarkocpp fit --prepared`.
// It prints its figures under their names in `yarkocpp detect --json`.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

#include <yarkocpp/errors.hpp>
#include <yarkocpp/fit.hpp>
#include <yarkocpp/thermal.hpp>

namespace yk = yarkocpp;

std::istream& operator>>(std::istream& in, std::array<double, 3>& vector) {
  return in >> vector[0] >> vector[1] >> vector[2];
}

std::istream& operator>>(std::istream& in, yk::OpticalObservation& o) {
  bool excluded = false;
  in >> o.time >> o.ra >> o.dec >> o.sigma_ra >> o.sigma_dec >> o.correlation >> o.time_sigma >>
      o.observer >> o.observer_velocity >> excluded >> o.full_deflection;
  o.usable = !excluded;
  return in;
}

std::istream& operator>>(std::istream& in, yk::RadarObservation& o) {
  bool excluded = false;
  in >> o.time >> o.value >> o.sigma >> o.receiver >> o.transmitter >> o.earth_spin >>
      o.clock_rate >> o.bounce_radius >> o.is_doppler >> excluded;
  o.usable = !excluded;
  return in;
}

std::istream& operator>>(std::istream& in, std::pair<double, int>& extra) {
  return in >> extra.first >> extra.second;
}

// A line with the kind and the count, a line of column names, and the rows.
template <class Observation>
std::vector<Observation> read_table(std::istream& in, const std::string& kind) {
  std::string word, names;
  std::size_t count = 0;
  std::getline(in >> word >> count >> std::ws, names);
  std::vector<Observation> rows;
  for (Observation row; rows.size() < count && in >> row;) rows.push_back(row);
  if (!in || word != kind) throw std::invalid_argument("the " + kind + " table is damaged");
  return rows;
}

// From the first observation that the fit used to the last.
double arc_years(const yk::Astrometry& astrometry, const yk::FitResult& fit) {
  double first = HUGE_VAL, last = -HUGE_VAL;
  const std::size_t count = astrometry.optical.size();
  for (std::size_t k = 0; k < fit.used.size(); ++k) {
    const double time = k < count ? astrometry.optical[k].time : astrometry.radar[k - count].time;
    if (fit.used[k]) first = std::min(first, time), last = std::max(last, time);
  }
  return (last - first) / 365.25;
}

double shown(const char* name, double value) {
  std::printf("%-10s %15.8e\n", name, value);
  return value;
}

// No verdict may rest on an orbit that does not explain the observations.
const char* resting_on(const yk::FitResult& fit, const char* verdict) {
  if (fit.poor) throw yk::OrbitError("no orbit explains the observations");
  return verdict;
}

const char* verdict_of(const yk::Ephemeris& ephemeris, const yk::Astrometry& astrometry,
                       const yk::MaxDriftOptions& body) {
  const yk::FitResult six = yk::determine_orbit(ephemeris, astrometry);
  const yk::SemiMajorAxis axis = yk::semi_major_axis(ephemeris, six.orbit, six.covariance, {});
  if (!(shown("sigma_a", axis.sigma_a) <= 1e-5)) return resting_on(six, "orbit_too_uncertain");

  const double y_max = shown("y_max", yk::max_drift(axis.a, axis.e, body).y_max);
  const double reach = shown("arc_years", arc_years(astrometry, six)) * 1e-6 * y_max;
  if (!(axis.sigma_a < reach)) return resting_on(six, "drift_undetectable");

  yk::FitOptions options;
  options.solve = {yk::A2};
  const yk::FitResult seven =
      yk::refit_orbit(ephemeris, astrometry, six.orbit, six.first_orbit, options);
  const double a2 = shown("a2", seven.orbit.parameters[yk::A2]);
  const double a2_sigma = shown("a2_sigma", std::sqrt(seven.covariance[6][6]));
  if (!(std::abs(a2) >= 3 * a2_sigma)) return resting_on(seven, "not_significant");

  const yk::SemiMajorAxis drift =
      yk::semi_major_axis(ephemeris, seven.orbit, seven.covariance, options.solve);
  shown("dadt", drift.dadt), shown("dadt_sigma", drift.dadt_sigma);
  const bool plausible = std::abs(drift.dadt) - 1.645 * drift.dadt_sigma < y_max;
  return resting_on(seven, plausible ? "passes_four_tests" : "too_large");
}

int main(int count, char** arguments) try {
  if (count != 9) {
    throw std::invalid_argument(
        "usage: detect de440.bsp sb441-n16.bsp PREPARED DIAMETER SIGMA PERIOD DENSITY SIGMA\n"
        "in m, h and kg/m^3; a period or a density of 0 is unknown");
  }
  const auto number = [&](int k) { return std::stod(arguments[k]); };
  yk::MaxDriftOptions body;
  body.population.diameter = {number(4), number(5)};
  if (number(6) != 0) body.population.period = {number(6), 0};
  if (number(7) != 0) body.population.density = {number(7), number(8)};

  std::ifstream file(arguments[3]);
  std::string format, name;
  int version = 0;
  std::getline(file >> format >> version >> std::ws, name);
  if (format != "yarkocpp-prepared" || version < 1 || version > 2) {
    throw std::invalid_argument(std::string(arguments[3]) +
                                " is no prepared file of version 1 or 2");
  }
  auto optical = read_table<yk::OpticalObservation>(file, "optical");
  const auto radar = read_table<yk::RadarObservation>(file, "radar");
  if (version == 2) {
    const auto extras = read_table<std::pair<double, int>>(file, "extras");
    for (std::size_t k = 0; k < optical.size(); ++k) {
      optical[k].photocentre_radius = extras.at(k).first, optical[k].group = extras.at(k).second;
    }
  }

  const yk::Ephemeris ephemeris(arguments[1], arguments[2]);
  std::printf("verdict    %s\n", verdict_of(ephemeris, {optical, radar}, body));
  return 0;
} catch (const yk::OrbitError& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
