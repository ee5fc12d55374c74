// The core reports bad input (a file, an option, a date outside the ephemeris) as
// std::invalid_argument, and an orbit that cannot be found or followed as OrbitError.
#pragma once

#include <stdexcept>

namespace yarkocpp {

class OrbitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace yarkocpp
