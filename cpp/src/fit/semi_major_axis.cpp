#include <algorithm>

#include "ephemeris/solar_system.hpp"
#include "yarkocpp/fit.hpp"

namespace yarkocpp {

double drift_per_a2(double a, double e) {
  constexpr double kMegayearDays = 365.25e6;
  if (!(a > 0 && e < 1)) return NAN;
  const double mean_motion = std::sqrt(kGmSun / (a * a * a));
  return 2 / (mean_motion * a * a * (1 - e * e)) * kMegayearDays;
}

SemiMajorAxis semi_major_axis(const Ephemeris& ephemeris, const Orbit& orbit,
                              const Covariance& covariance, const std::vector<Parameter>& solved) {
  const auto [position, velocity] =
      motion_of(orbit.state) - ephemeris.bodies().motion(kSun, orbit.epoch);
  const double r = norm(position), a = 1 / (2 / r - dot(velocity, velocity) / kGmSun);
  const double e = norm((1 / kGmSun) * cross(velocity, cross(position, velocity)) - unit(position));

  // The gradient of a, from the vis-viva equation.
  const State gradient =
      state_of({(2 * a * a / (r * r * r)) * position, (2 * a * a / kGmSun) * velocity});
  double variance = 0;
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < 6; ++j) variance += gradient[i] * covariance[i][j] * gradient[j];
  }
  SemiMajorAxis out{a, std::sqrt(std::abs(variance)), e, NAN, NAN};
  if (const auto a2 = std::ranges::find(solved, A2); a2 != solved.end()) {
    const std::size_t column = 6 + (a2 - solved.begin());
    out.dadt = drift_per_a2(a, e) * orbit.parameters[A2];
    out.dadt_sigma = drift_per_a2(a, e) * std::sqrt(covariance.at(column).at(column));
  }
  return out;
}

}  // namespace yarkocpp
