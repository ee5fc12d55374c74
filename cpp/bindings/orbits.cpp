// The ephemeris, trajectories, predictions and fits.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <chrono>

#include "yarkocpp/fit.hpp"

namespace py = pybind11;
using namespace yarkocpp;

namespace {

using Times = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Released = py::gil_scoped_release;
// Epoch, state and parameters.
using OrbitTuple = std::tuple<double, State, std::array<double, kParameterCount>>;

Orbit orbit_from(const OrbitTuple& t) { return {std::get<0>(t), std::get<1>(t), std::get<2>(t)}; }
OrbitTuple tuple_from(const Orbit& orbit) { return {orbit.epoch, orbit.state, orbit.parameters}; }

std::vector<Parameter> parameters_from(const std::vector<int>& indices) {
  std::vector<Parameter> parameters;
  for (const int index : indices) {
    if (index < 0 || index >= kParameterCount) throw std::invalid_argument("no such parameter");
    parameters.push_back(static_cast<Parameter>(index));
  }
  return parameters;
}

// The heartbeat lets Python handle signals, so that Ctrl-C stops a long call.
Dynamics dynamics_from(double tolerance, bool oblateness) {
  using Clock = std::chrono::steady_clock;
  return {tolerance, oblateness, [last = Clock::now()]() mutable {
            if (Clock::now() - last < std::chrono::milliseconds(50)) return;
            const py::gil_scoped_acquire held;
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            last = Clock::now();
          }};
}

template <class Row>
std::span<const Row> rows_of(const py::array& array) {
  if (array.ndim() != 1 || array.itemsize() != sizeof(Row) ||
      !(array.flags() & py::array::c_style)) {
    throw py::type_error("expected a contiguous array with the core's layout");
  }
  return {static_cast<const Row*>(array.data()), static_cast<std::size_t>(array.size())};
}

Astrometry astrometry_from(const py::array& optical, const py::array& radar) {
  return {rows_of<OpticalObservation>(optical), rows_of<RadarObservation>(radar)};
}

// Hands over a vector of rows of doubles without copying it.
template <class Row>
py::array_t<double> table_from(std::vector<Row>&& rows) {
  auto* owned = new std::vector<Row>(std::move(rows));
  const py::capsule owner(owned, [](void* p) { delete static_cast<std::vector<Row>*>(p); });
  return py::array_t<double>({owned->size(), sizeof(Row) / sizeof(double)},
                             reinterpret_cast<const double*>(owned->data()), owner);
}

py::tuple tuple_from(Model&& model) {
  return py::make_tuple(table_from(std::move(model.optical)), table_from(std::move(model.radar)),
                        table_from(std::move(model.design)), table_from(std::move(model.whitened)));
}

// One row for each time, worked out without the GIL.
template <class Function>
py::array_t<double> tabulate(const Times& times, Function at) {
  std::vector<decltype(at(0.0))> rows(times.size());
  {
    const Released released;
    std::transform(times.data(), times.data() + times.size(), rows.begin(), at);
  }
  return table_from(std::move(rows));
}

Trajectory make_trajectory(const Ephemeris& ephemeris, const OrbitTuple& orbit, double first,
                           double last, const std::optional<std::vector<int>>& parameters,
                           const Times& only_at, double tolerance, bool oblateness) {
  const TrajectoryOptions options{dynamics_from(tolerance, oblateness),
                                  parameters.has_value(),
                                  parameters_from(parameters.value_or(std::vector<int>{})),
                                  {only_at.data(), only_at.data() + only_at.size()}};
  const Released released;
  return Trajectory(ephemeris, orbit_from(orbit), first, last, options);
}

py::tuple observe_from(const Ephemeris& ephemeris, const Trajectory& trajectory,
                       const py::array& optical, const py::array& radar) {
  const Astrometry astrometry = astrometry_from(optical, radar);
  return tuple_from([&] {
    const Released released;
    return observe(ephemeris, trajectory, astrometry);
  }());
}

std::optional<std::tuple<OrbitTuple, double, std::vector<int>>> first_orbit(
    const Ephemeris& ephemeris, const py::array& optical, const std::optional<OrbitTuple>& hint,
    double tolerance, bool oblateness) {
  const Astrometry astrometry{rows_of<OpticalObservation>(optical), {}};
  const Released released;
  const auto found = find_first_orbit(ephemeris, astrometry, dynamics_from(tolerance, oblateness),
                                      hint ? std::optional(orbit_from(*hint)) : std::nullopt);
  if (!found) return std::nullopt;
  return {{tuple_from(found->orbit), found->share_linked, found->unlinked}};
}

py::dict fit(const Ephemeris& ephemeris, const py::array& optical, const py::array& radar,
             const OrbitTuple& start, const std::vector<int>& solve, std::optional<double> epoch,
             std::optional<std::pair<double, double>> chi2_limits, const std::vector<int>& doubted,
             int max_iterations, double tolerance, bool oblateness) {
  const Astrometry astrometry = astrometry_from(optical, radar);
  FitOptions options;
  options.dynamics = dynamics_from(tolerance, oblateness);
  options.solve = parameters_from(solve);
  options.epoch = epoch;
  options.reject_outliers = chi2_limits.has_value();
  if (chi2_limits) std::tie(options.reject_chi2, options.recover_chi2) = *chi2_limits;
  options.doubted = doubted;
  options.max_iterations = max_iterations;
  FitResult result = [&] {
    const Released released;
    return fit_orbit(ephemeris, astrometry, orbit_from(start), options);
  }();
  using namespace py::literals;
  return py::dict(
      "orbit"_a = tuple_from(result.orbit),
      "covariance"_a = table_from(std::vector(result.covariance.begin(), result.covariance.end())),
      "variance_factor"_a = result.variance_factor, "chi2"_a = result.chi2, "rms"_a = result.rms,
      "converged"_a = result.converged, "propagations"_a = result.propagations,
      "model"_a = tuple_from(std::move(result.model)),
      "used"_a = py::array_t<std::uint8_t>(result.used.size(), result.used.data()),
      "chi2_each"_a = table_from(std::move(result.chi2_each)));
}

}  // namespace

void bind_orbits(py::module_& module) {
  py::class_<Ephemeris>(module, "Ephemeris")
      .def(py::init<const std::string&, const std::string&>())
      .def("states",
           [](const Ephemeris& self, int code, const Times& times) {
             return tabulate(times, [&](double time) { return self.state(code, time); });
           })
      .def_property_readonly("span", [](const Ephemeris& self) {
        return std::pair(self.first_time(), self.last_time());
      });
  py::class_<Trajectory>(module, "Trajectory")
      .def(py::init(&make_trajectory))
      .def("states",
           [](const Trajectory& self, const Times& times) {
             return tabulate(times, [&](double time) { return self.state(time); });
           })
      .def("partials",
           [](const Trajectory& self, const Times& times) {
             return tabulate(times, [&](double time) { return self.partials(time); });
           })
      .def_property_readonly("step_count", &Trajectory::step_count)
      .def_property_readonly("span", [](const Trajectory& self) {
        return std::pair(self.first_time(), self.last_time());
      });
  module.def("observe", &observe_from);
  module.def("first_orbit", &first_orbit);
  module.def("fit", &fit);
}
