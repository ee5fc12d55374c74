// NAIF's SPK files: Chebyshev segments (types 2 and 3) in a little-endian DAF container.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "vector3.hpp"

namespace yarkocpp {

inline constexpr int kMaxCoefficients = 32;

// One body relative to another, in km, as equally long records of Chebyshev coefficients.
struct Segment {
  int target, centre;
  double first, last;     // the times covered
  double origin, period;  // the start of record 0 and the length of each, days
  long record_count;
  int record_size, coefficient_count;
  const double* data;

  // The x, y and z coefficients of a record, one series after another.
  const double* coefficients(long record) const { return data + record * record_size + 2; }
  long record_at(double time) const {
    const long record = static_cast<long>((time - origin) / period);
    return record < 0 ? 0 : record < record_count ? record : record_count - 1;
  }
  // In au and au/d. The time comes in two parts so that a small offset keeps its precision.
  Motion motion(double time, double offset) const;
};

struct SpkContents {
  std::vector<Segment> segments;  // they point into the bytes parsed
  std::string comments;
};

// Checks every address against the size of `bytes`, which must be aligned for doubles.
// Segments of other types or frames are passed over.
SpkContents parse_spk(std::span<const char> bytes, const std::string& name);

}  // namespace yarkocpp
