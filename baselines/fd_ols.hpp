// Finite differences and ordinary least squares (FD+OLS): centred differences of second order, then a fit of
// the coefficients over the frames at each location. These are the paper's equations (22) to (25).
#pragma once

#include "sdpinn/data.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {

// Throws InputError unless FD+OLS can fit this equation to an observation of this shape.
void check_fd_ols(const Observation& observation, const Equation& equation);

// One map for each term. It is NaN on the rim, where a trace that the differences need is missing, and where
// the field does not tell the terms apart.
Maps fd_ols(const Grid& grid, const Field& u, const Equation& equation);

std::size_t count_known(const Map& map);

}  // namespace sdpinn
