// thermal_drift, arranged for many bodies on one orbit, with an inertia that varies along it.
#pragma once

#include <vector>

#include "yarkocpp/thermal.hpp"

namespace yarkocpp::thermal {

// A unit vector in axes that point to the perihelion, 90° ahead of it, and along the normal.
struct SpinAxis {
  double x, y, z;
};

class OrbitAverage {
 public:
  // A body's inertia is that at 1 au, and goes as r^−inertia_exponent.
  OrbitAverage(double a, double e, double inertia_exponent);

  // In au/My. The body's own obliquity and spin longitude are not read.
  double drift(const ThermalBody& body, SpinAxis spin) const;

 private:
  // Θ over its value at r = a, and the geometric factors of the force's four terms.
  struct Node {
    double theta, zz, xy, xx, yy;
  };
  std::vector<Node> nodes_;
  double root_mean_motion_, unit_drift_, unit_theta_, unit_radius_;
};

}  // namespace yarkocpp::thermal
