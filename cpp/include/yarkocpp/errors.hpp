// The core reports bad input (a file, an option, a date outside the ephemeris) as
// std::invalid_argument, and an orbit that cannot be found or followed as OrbitError.
#pragma once

#include <stdexcept>

namespace yarkocpp {

class OrbitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// No orbit was found, and the optical observations cover under three nights or three days.
class ArcTooShort : public OrbitError {
 public:
  using OrbitError::OrbitError;
};

}  // namespace yarkocpp
