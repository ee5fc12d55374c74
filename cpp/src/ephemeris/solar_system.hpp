// What is behind the public Ephemeris: each body's segments and mass.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "ephemeris/bodies.hpp"
#include "ephemeris/mapped_file.hpp"
#include "ephemeris/spk.hpp"

namespace yarkocpp {

// A stretch of time in which one segment serves each body.
struct Era {
  double first, last;
  std::array<const Segment*, kBodies> body;
  const Segment* earth_moon;
};

struct SolarSystem {
  SolarSystem(const std::string& planets_path, const std::string& asteroids_path);

  // On a boundary, the era that lies in `direction`. Throws if the time is not covered.
  const Era& era(double time, double direction = 1) const;
  Motion motion(int body, double time, double offset = 0) const;

  MappedFile planets_file, asteroids_file;
  std::vector<Segment> segments;
  std::vector<Era> eras;  // in order, with no gaps
  std::array<double, kBodies> gm;
  double earth_per_moon;  // the ratio of their offsets from their barycentre; negative
};

}  // namespace yarkocpp
