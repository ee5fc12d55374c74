// Between Python's values and the core's orbits, observations and fits.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>

#include "yarkocpp/fit.hpp"

namespace yarkocpp::bindings {

namespace py = pybind11;

using Released = py::gil_scoped_release;
using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
using OrbitTuple = std::tuple<double, State, Parameters>;
// The orbit, the share linked and the unlinked observations.
using FirstOrbitTuple = std::tuple<OrbitTuple, double, std::vector<int>>;

inline Orbit orbit_from(const OrbitTuple& t) { return {get<0>(t), get<1>(t), get<2>(t)}; }
inline OrbitTuple tuple_from(const Orbit& o) { return {o.epoch, o.state, o.parameters}; }

inline std::vector<Parameter> parameters_from(const std::vector<int>& indices) {
  std::vector<Parameter> parameters;
  for (const int index : indices) {
    if (index < 0 || index >= kParameterCount) throw std::invalid_argument("no such parameter");
    parameters.push_back(static_cast<Parameter>(index));
  }
  return parameters;
}

// The heartbeat lets Python handle signals, so that Ctrl-C stops a long call.
inline Dynamics dynamics_from(double tolerance, bool oblateness) {
  using Clock = std::chrono::steady_clock;
  return {tolerance, oblateness, [last = Clock::now()]() mutable {
            if (Clock::now() - last < std::chrono::milliseconds(50)) return;
            const py::gil_scoped_acquire held;
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            last = Clock::now();
          }};
}

// Never converts: NumPy would match another dtype's fields by their places, not their names.
template <class Row>
std::span<const Row> rows_of(const py::array& array) {
  if (array.ndim() != 1 || !py::isinstance<py::array_t<Row, py::array::c_style>>(array)) {
    throw py::type_error("expected a contiguous array with the core's dtype");
  }
  return {static_cast<const Row*>(array.data()), static_cast<std::size_t>(array.size())};
}

inline Astrometry astrometry_from(const py::array& optical, const py::array& radar) {
  return {rows_of<OpticalObservation>(optical), rows_of<RadarObservation>(radar)};
}

// Hands over a vector without copying it. A row that is an array becomes a further axis.
template <class Row>
py::array array_from(std::vector<Row>&& rows) {
  auto* owned = new std::vector<Row>(std::move(rows));
  const py::capsule owner(owned, [](void* p) { delete static_cast<std::vector<Row>*>(p); });
  if constexpr (requires { std::tuple_size<Row>::value; }) {
    return py::array_t<double>({owned->size(), sizeof(Row) / sizeof(double)},
                               reinterpret_cast<const double*>(owned->data()), owner);
  } else {
    return py::array_t<Row>(owned->size(), owned->data(), owner);
  }
}

inline py::tuple tuple_from(Model&& model) {
  return py::make_tuple(array_from(std::move(model.optical)), array_from(std::move(model.radar)),
                        array_from(std::move(model.design)), array_from(std::move(model.whitened)));
}

inline const char* name_of(StopReason reason) {
  switch (reason) {
    case StopReason::converged:
      return "converged";
    case StopReason::iteration_limit:
      return "iteration_limit";
    case StopReason::stalled:
      return "stalled";
  }
  return "";
}

inline py::dict dict_from(FitResult&& fit) {
  using namespace py::literals;
  std::optional<FirstOrbitTuple> first;
  if (const auto& found = fit.first_orbit) {
    first = {tuple_from(found->orbit), found->share_linked, found->unlinked};
  }
  return py::dict(
      "orbit"_a = tuple_from(fit.orbit),
      "covariance"_a = array_from(std::vector(fit.covariance.begin(), fit.covariance.end())),
      "variance_factor"_a = fit.variance_factor, "chi2"_a = fit.chi2, "rms"_a = fit.rms,
      "stop_reason"_a = name_of(fit.stop_reason), "poor"_a = fit.poor, "first_orbit"_a = first,
      "model"_a = tuple_from(std::move(fit.model)), "used"_a = array_from(std::move(fit.used)),
      "chi2_each"_a = array_from(std::move(fit.chi2_each)));
}

}  // namespace yarkocpp::bindings
