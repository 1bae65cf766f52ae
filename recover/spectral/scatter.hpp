// Sensors off the lattice. Each is counted to its nearest node, and what it reads beyond that node's value is
// taken from the fitted field, so the data are never resampled.
#pragma once

#include "recover/spectral/field.hpp"

namespace sdpinn::spectral {

// An order in which sensors that follow one another are mostly neighbours.
std::vector<int> neighbourly_order(const std::vector<Position>& positions, bool is_line);

// From snapshots over a list of sensors to a lattice that spans `extent` from the origin, with as many nodes
// as their waves need.
void gather_on_lattice(const std::vector<Position>& positions, Position extent, Snapshots& snapshots);

// What the sensors at `places` read beyond their nodes' values, once the field has adjusted to that. `field`
// was solved with `before` taken off its data.
Frame settled_excess(const Lattice& lattice, const std::vector<Position>& places, const Field& field,
                     Frame before, Frame* adjusted = nullptr);

int nearest_node(const Lattice& lattice, Position place);

}  // namespace sdpinn::spectral
