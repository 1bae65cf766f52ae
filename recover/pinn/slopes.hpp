// The slopes of the maps, which an equation in divergence form weighs by.
#pragma once

#include "recover/scaled/problem.hpp"

namespace sdpinn {

// The maps, and then the problem's slopes.
Matrices with_slopes(const Problem& problem, Matrices maps);

// Its transpose: from the gradients by all of those to the gradients by the maps.
Matrices through_slopes(const Problem& problem, Matrices gradients);

}  // namespace sdpinn
