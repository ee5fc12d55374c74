// Two ways to keep bad observations from pulling an orbit. Both change only the weights of the
// linear problem, so neither costs a propagation.
#pragma once

#include "fit/normal_equations.hpp"

namespace yarkocpp {

// Rejection with recovery (Carpino et al. 2003, with the safeguards of OrbFit). Observations that
// are not `eligible` stay as they are.
void reject_outliers(const Arc& arc, const std::vector<bool>& eligible, double reject_chi2,
                     double recover_chi2, NormalEquations& equations);

// Huber's weights, which bound each observation's pull without ever dropping it: for an orbit that
// is still too rough to say which observations are wrong.
void soften_outliers(const Arc& arc, NormalEquations& equations);
double huber_cost(double squared_residual);

}  // namespace yarkocpp
