// Bins scattered sensors: each is assigned to the nearest node of a lattice that is fine enough for their
// waves.
#pragma once

#include "recover/slices/slice.hpp"

namespace sdpinn {

// An order in which sensors that follow one another are mostly neighbours.
std::vector<int> neighbourly_order(const std::vector<Position>& positions, bool is_line);

// From slices over a list of sensors to a lattice that spans `extent` from the origin, with as many nodes
// as their waves need.
void gather_on_lattice(const std::vector<Position>& positions, Position extent, FrequencySlices& slices);

int nearest_node(const Lattice& lattice, Position place);

}  // namespace sdpinn
