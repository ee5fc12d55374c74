// Linear heat conduction in a sphere (Vokrouhlický 1999), shared by the exact and the fast drift.
#pragma once

#include <complex>
#include <vector>

#include "yarkocpp/thermal.hpp"

namespace yarkocpp::thermal {

// k2 + i k1, whose squared modulus is k3, for a radius of R′ skin depths.
std::complex<double> size_coefficients(double scaled_radius);
inline constexpr std::complex<double> kLargeBody{0.5, 0.5};

double mean_motion(double a);           // rad/s
double spin_rate(double period_hours);  // rad/s
double orbital_period_hours(double a);

// R′ and Θ (at r = a) for a thermal wave of `frequency` rad/s.
double scaled_radius(const ThermalBody& body, double frequency);
double thermal_parameter(double a, const ThermalBody& body, double frequency);

// 2κ/n at r = a in au/My: the drift on a circular orbit is −γ1 cos(obliquity) times this.
double drift_scale(double a, const ThermalBody& body);

// a/r at evenly spaced true anomalies of half an orbit. The mean over them converges
// geometrically, and there are enough for an error of about 1e-4.
std::vector<double> inverse_distances(double e);

}  // namespace yarkocpp::thermal
