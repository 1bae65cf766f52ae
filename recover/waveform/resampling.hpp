// Extends a field beyond the grid's rim and interpolates it between frames, for the solver's start.
#pragma once

#include "recover/scaled/problem.hpp"

namespace sdpinn {

// From [locations, nt] to [nodes, times].
Matrix resampled(const Grid& grid, const Matrix& field, const Sampling& sampling);

}  // namespace sdpinn
