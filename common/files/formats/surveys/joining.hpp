// The recordings of one or several files as one, in one frame of coordinates.
#pragma once

#include "common/files/geometry/regridding.hpp"

namespace sdpinn {

// Throws InputError, which speaks of `more`, if the two cannot be recordings of one medium. It takes `more`
// to the first's unit of length.
void match_first(const Recording& first, Recording& more);

// Of parts that have been matched. If their sensors stand in different places, the whole is a list of all
// places. With `components` of 2 or 3, so many parts in a row are one vector field. `keeps_plane` is as for
// laid_flat.
Recording joined(std::vector<Recording> parts, int components, bool keeps_plane,
                 std::vector<std::string>& warnings);

}  // namespace sdpinn
