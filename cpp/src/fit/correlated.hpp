// The least-squares problem about one orbit, under errors that observations share. On each sky
// axis,
//
//     residual = design × correction + apparition + visit + night + own,
//
// and every error term follows Student's t. The groups nest, so their offsets are eliminated from
// the nights upward in time linear in the observations. docs/second-opinion.md has the method.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "yarkocpp/fit.hpp"

namespace yarkocpp {

// The groups of one level: nights, visits or apparitions.
struct ErrorLevel {
  // For nights, of each observation, or -1 if it is not used. Above, of each group one level down.
  std::span<const std::int32_t> group;
  // Of each group's offset in α cos δ and in δ, rad. It is 0 for radar, which shares no error.
  std::span<const std::array<double, 2>> scale;
};

struct ErrorModel {
  double dof = 4;  // of every term; infinite for Gaussian errors
  // The scale of each optical observation's own error, over its σ; radar's is its σ. Unless the
  // errors are Gaussian, these are raised together, never lowered, to suit the residuals. Those of
  // observations with a `group` are not.
  std::span<const double> own_scale;
  std::array<ErrorLevel, 3> levels;
};

struct Estimate {
  double value, sigma;
};

// How far the fitted value of one parameter can be trusted.
struct Scrutiny {
  // The chance that errors alone put it this far from 0, given the pattern of the residuals.
  double false_alarm = 1;
  std::vector<Estimate> without_visit;  // σ is huge where the rest give no orbit
};

struct CorrelatedSolution {
  Gradient correction{};
  Covariance covariance{};
  double correction_in_sigmas = 0;  // as in NormalEquations
  std::optional<Scrutiny> scrutiny;
  // The mean and variance of each term over its scale: the rows', then two for each group of each
  // level. They are what an estimate of the scales needs.
  std::array<std::vector<std::array<double, 2>>, 4> terms;
};

// A column of the design to scrutinise, and its parameter's value before the correction.
struct Claim {
  int column;
  double value;
};

// Throws std::invalid_argument if the sizes or the groups do not agree.
CorrelatedSolution solve_correlated(std::span<const OpticalObservation> optical, const Model& model,
                                    int unknowns, const ErrorModel& errors,
                                    const std::optional<Claim>& claim = {});

}  // namespace yarkocpp
