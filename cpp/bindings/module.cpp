// The extension module. Each bind_* function converts arguments and releases the GIL, no more.
#include <pybind11/pybind11.h>

#include <cstring>

#include "simd/dispatch.hpp"
#include "yarkocpp/errors.hpp"

namespace py = pybind11;

void bind_columns(py::module_& module);
void bind_correlated(py::module_& module);
void bind_orbits(py::module_& module);
void bind_swarm(py::module_& module);
void bind_thermal(py::module_& module);

namespace {

void raise(const char* type, const char* message) {
  // A message may quote a path that is not valid UTF-8.
  const auto text = py::reinterpret_steal<py::object>(
      PyUnicode_DecodeUTF8(message, static_cast<Py_ssize_t>(std::strlen(message)), "replace"));
  py::set_error(py::module_::import("yarkocpp.errors").attr(type), text);
}

void translate(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const std::invalid_argument& error) {
    raise("InputError", error.what());
  } catch (const yarkocpp::OrbitError& error) {
    raise("FitError", error.what());
  }
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.doc() = "The compiled core of yarkocpp. Private: use the names in `yarkocpp`.";
  module.def("instruction_set", &yarkocpp::instruction_set_name);
  bind_columns(module);
  bind_orbits(module);
  bind_correlated(module);
  bind_swarm(module);
  bind_thermal(module);
  py::register_local_exception_translator(translate);
}
