// Values of a complex frame that are no reading: a fill value, a hot voxel, a slice that the scanner has
// lost. A map would rest on them alone.
#pragma once

#include "recover/numerics/box.hpp"

namespace sdpinn {

// Those that lie far from what their neighbours suggest, while no neighbour does. A line has none, since two
// neighbours cannot tell. `u` is 0 where it is not measured.
Flags wild_values(const Box& box, const Amplitudes& u, const Flags& measured);

// The voxels of the slices along z that hold nothing but zeros, between slices that hold more.
Flags empty_slices(const Box& box, const Amplitudes& u);

}  // namespace sdpinn
