// The extension module. Each bind_* function converts arguments and releases the GIL, no more.
#include <pybind11/pybind11.h>

#include "simd/dispatch.hpp"

namespace py = pybind11;

void bind_columns(py::module_& module);
void bind_thermal(py::module_& module);

PYBIND11_MODULE(_core, module) {
  module.doc() = "The compiled core of yarkocpp. Private: use the names in `yarkocpp`.";
  module.def("instruction_set", &yarkocpp::instruction_set_name);
  bind_columns(module);
  bind_thermal(module);
}
