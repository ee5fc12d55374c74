#include "yarkocpp/thermal.hpp"

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "thermal/population.hpp"
#include "thermal/posterior.hpp"

namespace py = pybind11;
using namespace pybind11::literals;
using namespace yarkocpp;

namespace {

using Pair = std::pair<double, double>;
using ReleaseGil = py::call_guard<py::gil_scoped_release>;

Population population_from(std::optional<Pair> diameter, std::optional<Pair> magnitude,
                           std::optional<Pair> period, std::optional<Pair> density, Pair fractions,
                           std::optional<Pair> inertia) {
  Population population;
  if (diameter) population.diameter = Gaussian{diameter->first, diameter->second};
  if (magnitude) population.magnitude = Gaussian{magnitude->first, magnitude->second};
  if (period) population.period = Gaussian{period->first, period->second};
  if (density) population.density = LogNormal{density->first, density->second};
  if (inertia) population.thermal_inertia = {inertia->first, inertia->second};
  population.dark_fraction = fractions.first;
  population.middle_fraction = fractions.second;
  return population;
}

std::tuple<double, double, double> as_tuple(Percentiles p) { return {p.p15, p.p50, p.p85}; }

using Angle = std::optional<double>;

thermal::Prior prior_from(const Population& population, std::optional<Pair> density,
                          std::optional<Pair> inertia, bool any_conductivity,
                          std::optional<Pair> obliquity, std::optional<std::array<double, 3>> pole,
                          std::tuple<double, Angle, Angle> orbit, double inertia_exponent,
                          double model_error) {
  thermal::Prior prior;
  prior.population = population;
  if (density) prior.density = Gaussian{density->first, density->second};
  if (inertia) prior.population.thermal_inertia = {inertia->first, inertia->second};
  prior.any_conductivity = any_conductivity;
  if (obliquity) prior.obliquity = Gaussian{obliquity->first, obliquity->second};
  const auto [inclination, node, perihelion] = orbit;
  if (pole) prior.pole = {(*pole)[0], (*pole)[1], (*pole)[2], inclination, node, perihelion};
  prior.inertia_exponent = inertia_exponent;
  prior.model_error = model_error;
  return prior;
}

// A row for each draw, and a column for each of its fields.
py::array_t<double> as_table(const std::vector<thermal::Draw>& draws) {
  return py::array_t<double>({draws.size(), sizeof(thermal::Draw) / sizeof(double)},
                             reinterpret_cast<const double*>(draws.data()));
}

}  // namespace

void bind_thermal(py::module_& module) {
  py::class_<Population>(module, "Population")
      .def(py::init(&population_from), "diameter"_a, "magnitude"_a, "period"_a, "density"_a,
           "fractions"_a, "thermal_inertia"_a = py::none());

  module.def(
      "thermal_drift",
      [](double a, double e, double diameter, double density, double period, double inertia,
         double obliquity, double spin_longitude, double heat_capacity, double emissivity,
         double absorptivity, bool finite_size) {
        const ThermalBody body{diameter,       density,       period,     inertia,     obliquity,
                               spin_longitude, heat_capacity, emissivity, absorptivity};
        const ThermalDrift drift = thermal_drift(a, e, body, finite_size);
        return Pair{drift.diurnal, drift.seasonal};
      },
      "a"_a, "e"_a, "diameter"_a, "density"_a, "period"_a, "thermal_inertia"_a, "obliquity"_a,
      "spin_longitude"_a, "heat_capacity"_a, "emissivity"_a, "absorptivity"_a, "finite_size"_a,
      ReleaseGil());

  module.def(
      "max_drift",
      [](double a, double e, const Population& population, bool finite_size, std::int64_t draws,
         std::uint64_t seed, double percentile) {
        const auto found = max_drift(a, e, {{population, finite_size, draws, seed}, percentile});
        return std::tuple{found.y_max, as_tuple(found.diameter), found.edges, found.probability};
      },
      ReleaseGil());

  module.def("modelled_period", &thermal::modelled_period);

  module.def("draw_body", [](const Population& population, std::uint64_t seed) {
    const ThermalBody body = draw_body(population, seed);
    return py::dict("diameter"_a = body.diameter, "density"_a = body.density,
                    "period"_a = body.period, "thermal_inertia"_a = body.thermal_inertia,
                    "obliquity"_a = body.obliquity, "spin_longitude"_a = body.spin_longitude);
  });

  py::class_<thermal::Prior>(module, "Prior")
      .def(py::init(&prior_from), "population"_a, "density"_a, "thermal_inertia"_a,
           "any_conductivity"_a, "obliquity"_a, "pole"_a, "orbit"_a, "inertia_exponent"_a,
           "model_error"_a);

  module.def("draw_prior",
             [](double a, double e, const thermal::Prior& prior, int count, std::uint64_t seed) {
               return as_table(thermal::draw_prior(a, e, prior, count, seed));
             });

  module.def("share_below", [](py::array_t<double, py::array::c_style> drifts, Pair measured) {
    return thermal::share_below({drifts.data(), static_cast<std::size_t>(drifts.size())},
                                {measured.first, measured.second});
  });

  module.def("draw_posterior", [](double a, double e, Pair drift, const thermal::Prior& prior,
                                  int count, std::int64_t most, std::uint64_t seed) {
    thermal::Posterior found;
    {
      py::gil_scoped_release release;
      found = thermal::draw_posterior(a, e, {drift.first, drift.second}, prior, count, most, seed);
    }
    return std::pair{as_table(found.draws), found.effective_draws};
  });
}
