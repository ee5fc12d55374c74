// The fast form of the drift for a spin axis normal to the orbit:
//   ln |da/dt| = constant − ln ρ − ln D + h(ln Θ) + correction(ln R′, ln Θ),
// where h and the correction for finite size depend on the eccentricity alone and are tabulated.
#pragma once

#include <vector>

#include "thermal/kernels.hpp"

namespace yarkocpp::thermal {

class Response {
 public:
  Response(double a, double e, bool finite_size);
  Response(const Response&) = delete;

  // A recipe that lacks only the random quantities. It points into this object.
  const Recipe& recipe() const { return recipe_; }

 private:
  Recipe recipe_{};
  std::vector<float> large_body_;
  std::vector<float> size_correction_;
};

}  // namespace yarkocpp::thermal
