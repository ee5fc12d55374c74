// The bodies that pull on an asteroid, read from JPL's SPK files.
//
// Throughout the library, times are TDB days from J2000 (Julian date - 2451545), and states are
// barycentric, on ICRF axes, in au and au/d.
#pragma once

#include <array>
#include <memory>
#include <string>

namespace yarkocpp {

using State = std::array<double, 6>;

struct SolarSystem;

// Maps both files into memory. It never changes, so copies are cheap and threads may share it.
class Ephemeris {
 public:
  // `planets_path` is de440.bsp or another DE file; `asteroids_path` is sb441-n16.bsp.
  // Masses come from the planets' comment area, or are DE440's where it gives none.
  Ephemeris(const std::string& planets_path, const std::string& asteroids_path);

  // `naif_code`: 10 (Sun), 399 (Earth), 301 (Moon), 1 to 9 (planetary barycentres), or 2000000
  // plus the number of one of the 16 asteroids.
  State state(int naif_code, double time) const;

  // The times between which every body is known.
  double first_time() const;
  double last_time() const;

  // For the library's own use.
  const SolarSystem& bodies() const { return *bodies_; }

 private:
  std::shared_ptr<const SolarSystem> bodies_;
};

}  // namespace yarkocpp
