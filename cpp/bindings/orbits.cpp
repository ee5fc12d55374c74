// The ephemeris, trajectories, predictions and fits.
#include <algorithm>

#include "astrometry/optical.hpp"
#include "conversions.hpp"
#include "yarkocpp/errors.hpp"

using namespace yarkocpp;
using namespace yarkocpp::bindings;

namespace {

// Publishes the dtype of a struct. One whose list of fields is incomplete would have a hole.
template <class Row>
void add_dtype(py::module_& module, const char* name) {
  const py::dtype dtype = py::dtype::of<Row>();
  py::ssize_t covered = 0;
  for (const py::handle field : dtype.attr("names")) covered += py::dtype(dtype[field]).itemsize();
  if (covered != dtype.itemsize()) throw std::logic_error(std::string(name) + " lacks a field");
  module.attr(name) = dtype;
}

void bind_dtypes(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(OpticalObservation, time, ra, dec, sigma_ra, sigma_dec, correlation,
                       time_sigma, observer, observer_velocity, usable, full_deflection,
                       photocentre_radius, group);
  PYBIND11_NUMPY_DTYPE(RadarObservation, time, value, sigma, receiver, transmitter, earth_spin,
                       clock_rate, bounce_radius, is_doppler, usable);
  PYBIND11_NUMPY_DTYPE(OpticalPrediction, ra, dec, residual_ra, residual_dec, rate_ra, rate_dec,
                       distance, sun_distance, phase);
  PYBIND11_NUMPY_DTYPE(RadarPrediction, computed, residual);
  add_dtype<OpticalObservation>(module, "OPTICAL_OBSERVATION");
  add_dtype<RadarObservation>(module, "RADAR_OBSERVATION");
  add_dtype<OpticalPrediction>(module, "OPTICAL_PREDICTION");
  add_dtype<RadarPrediction>(module, "RADAR_PREDICTION");
}

// One row for each time, worked out without the GIL.
template <class Function>
py::array tabulate(const Doubles& times, Function at) {
  std::vector<decltype(at(0.0))> rows(times.size());
  {
    const Released released;
    std::transform(times.data(), times.data() + times.size(), rows.begin(), at);
  }
  return array_from(std::move(rows));
}

template <class Function>
auto without_gil(Function work) {
  const Released released;
  return work();
}

Trajectory make_trajectory(const Ephemeris& ephemeris, const OrbitTuple& orbit, double first,
                           double last, const std::optional<std::vector<int>>& parameters,
                           const Doubles& only_at, double tolerance, bool oblateness) {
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
  return tuple_from(without_gil([&] { return observe(ephemeris, trajectory, astrometry); }));
}

py::array whiten(const py::array& optical, const py::array& predictions, const Doubles& offsets) {
  const auto observed = rows_of<OpticalObservation>(optical);
  const auto predicted = rows_of<OpticalPrediction>(predictions);
  if (predicted.size() != observed.size() || offsets.ndim() != 2 ||
      offsets.shape(0) != std::ssize(observed) || offsets.shape(1) != 2) {
    throw py::type_error("expected a prediction and two offsets for each observation");
  }
  std::vector<std::array<double, 2>> rows(observed.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const double* offset = offsets.data() + 2 * k;
    rows[k] = ErrorEllipse(observed[k], predicted[k]).whiten(offset[0], offset[1]);
  }
  return array_from(std::move(rows));
}

FitOptions make_fit_options(const std::vector<int>& solve,
                            std::optional<std::pair<double, double>> chi2_limits, double tolerance,
                            bool oblateness) {
  FitOptions options;
  options.dynamics = dynamics_from(tolerance, oblateness);
  options.solve = parameters_from(solve);
  options.reject_outliers = chi2_limits.has_value();
  if (chi2_limits) std::tie(options.reject_chi2, options.recover_chi2) = *chi2_limits;
  return options;
}

// Nothing if the arc is too short.
std::optional<py::dict> determine(const Ephemeris& ephemeris, const py::array& optical,
                                  const py::array& radar, const FitOptions& options,
                                  const std::optional<OrbitTuple>& guess, const Parameters& held) {
  const Astrometry astrometry = astrometry_from(optical, radar);
  const auto orbit = guess ? std::optional(orbit_from(*guess)) : std::nullopt;
  try {
    return dict_from(
        without_gil([&] { return determine_orbit(ephemeris, astrometry, options, orbit, held); }));
  } catch (const ArcTooShort&) {
    return std::nullopt;
  }
}

py::dict refit(const Ephemeris& ephemeris, const py::array& optical, const py::array& radar,
               const FitOptions& options, const OrbitTuple& fitted,
               const std::optional<FirstOrbitTuple>& found) {
  const Astrometry astrometry = astrometry_from(optical, radar);
  std::optional<FirstOrbit> first;
  if (found) first = FirstOrbit{orbit_from(get<0>(*found)), get<1>(*found), get<2>(*found)};
  return dict_from(without_gil(
      [&] { return refit_orbit(ephemeris, astrometry, orbit_from(fitted), first, options); }));
}

std::tuple<double, double, double> axis_figures(const Ephemeris& ephemeris, const OrbitTuple& orbit,
                                                const Doubles& matrix,
                                                const std::vector<int>& solved) {
  Covariance covariance{};
  for (std::size_t i = 0; i < 6 + solved.size(); ++i) {
    for (std::size_t j = 0; j < 6 + solved.size(); ++j) covariance.at(i).at(j) = matrix.at(i, j);
  }
  const SemiMajorAxis axis =
      semi_major_axis(ephemeris, orbit_from(orbit), covariance, parameters_from(solved));
  return {axis.sigma_a, axis.dadt, axis.dadt_sigma};
}

}  // namespace

void bind_orbits(py::module_& module) {
  bind_dtypes(module);
  py::class_<Ephemeris>(module, "Ephemeris")
      .def(py::init<const std::string&, const std::string&>())
      .def("states",
           [](const Ephemeris& self, int code, const Doubles& times) {
             return tabulate(times, [&](double time) { return self.state(code, time); });
           })
      .def_property_readonly("span", [](const Ephemeris& self) {
        return std::pair(self.first_time(), self.last_time());
      });
  py::class_<Trajectory>(module, "Trajectory")
      .def(py::init(&make_trajectory))
      .def("states",
           [](const Trajectory& self, const Doubles& times) {
             return tabulate(times, [&](double time) { return self.state(time); });
           })
      .def("partials",
           [](const Trajectory& self, const Doubles& times) {
             return tabulate(times, [&](double time) { return self.partials(time); });
           })
      .def_property_readonly("span", [](const Trajectory& self) {
        return std::pair(self.first_time(), self.last_time());
      });
  py::class_<FitOptions>(module, "FitOptions").def(py::init(&make_fit_options));
  module.def("observe", &observe_from);
  module.def("whiten", &whiten);
  module.def("determine_orbit", &determine);
  module.def("refit_orbit", &refit);
  module.def("variance_factor", py::vectorize(&variance_factor));
  module.def("semi_major_axis", &axis_figures);
  module.def("drift_per_a2", &drift_per_a2);
}
