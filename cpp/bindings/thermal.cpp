#include <pybind11/pybind11.h>

void bind_thermal(pybind11::module_&) {}
