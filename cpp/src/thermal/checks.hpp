// The values that the thermal model accepts. Each check throws std::invalid_argument.
#pragma once

#include "yarkocpp/thermal.hpp"

namespace yarkocpp::thermal {

void check_range(const char* name, double value, double low, double high);
void check_orbit(double a, double e);
void check(const ThermalBody& body);
void check(const Population& population);

}  // namespace yarkocpp::thermal
