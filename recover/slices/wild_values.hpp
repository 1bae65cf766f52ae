// Finds outliers in a complex frame: a fill value, a hot voxel, a slice that the scanner has lost. Left in,
// they would dominate the fit.
#pragma once

#include "recover/numerics/box.hpp"

namespace sdpinn {

// The values that lie far from what their neighbours suggest, while no neighbour does. A line has none, since
// two neighbours cannot tell. `u` is 0 where it is not measured.
Flags wild_values(const Box& box, const Amplitudes& u, const Flags& measured);

// The voxels of the slices along z that hold nothing but zeros, between slices that hold more.
Flags empty_slices(const Box& box, const Amplitudes& u);

}  // namespace sdpinn
