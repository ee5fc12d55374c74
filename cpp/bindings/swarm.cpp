// Many orbits at once, and their approaches.
#include "dynamics/swarm.hpp"

#include "conversions.hpp"

using namespace yarkocpp;
using namespace yarkocpp::bindings;

namespace {

// Each row of `orbits` is a state and then every parameter.
py::tuple sweep_rows(const Ephemeris& ephemeris, double epoch, const Doubles& rows, double first,
                     double last, const Doubles& times,
                     const std::optional<std::vector<int>>& parameters,
                     const std::vector<int>& bodies, double reach, double tolerance,
                     bool oblateness) {
  if (rows.ndim() != 2 || rows.shape(1) != kMaxColumns) {
    throw py::type_error("expected a state and every parameter in each row");
  }
  std::vector<Orbit> orbits(rows.shape(0), Orbit{.epoch = epoch});
  for (py::ssize_t k = 0; k < rows.shape(0); ++k) {
    std::copy_n(rows.data(k, 0), 6, orbits[k].state.begin());
    std::copy_n(rows.data(k, 6), kParameterCount, orbits[k].parameters.begin());
  }
  const TrajectoryOptions options{dynamics_from(tolerance, oblateness),
                                  parameters.has_value(),
                                  parameters_from(parameters.value_or(std::vector<int>{})),
                                  {times.data(), times.data() + times.size()}};
  Sweep result;
  {
    const Released released;
    result = sweep(ephemeris, orbits, first, last, options, bodies, reach);
  }
  return py::make_tuple(array_from(std::move(result.states)),
                        array_from(std::move(result.partials)),
                        array_from(std::move(result.approaches)));
}

}  // namespace

void bind_swarm(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(Approach, time, state, acceleration, body_velocity, partials, gm, radius,
                       orbit, body, hit);
  py::list names;
  for (const BodyFacts& body : kBodyFacts) names.append(body.name);
  module.attr("BODY_NAMES") = py::tuple(names);
  module.def("sweep", &sweep_rows);
}
