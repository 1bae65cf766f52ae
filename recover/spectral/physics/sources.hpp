// Finds a wave's sources inside the region. A medium can delay a wave and damp it, but only a source can add
// energy to it.
#pragma once

#include "recover/spectral/solver/state.hpp"

namespace sdpinn::spectral {

// At each row, how fast the wave grows, per radian: by the equation's residual, and by negative damping.
Reals growth_of(const TileProblem& problem, const State& state, const Fields& fields);

// 1 at the rows in and round a source, and where `before` is 1. Without `knows_sign`, growth cannot be told
// from damping, and both count.
Reals find_sources(const Lattice& rows, const Reals& growth, const Reals& before, bool knows_sign);

// The sources' centres in nodes, the strongest first. `growth` is positive within sources.
std::vector<Position> source_centres(const Lattice& lattice, Reals growth);

}  // namespace sdpinn::spectral
