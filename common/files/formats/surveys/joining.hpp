// Joins the recordings of one or several files into one dataset, in one frame of coordinates.
#pragma once

#include "common/files/geometry/regridding.hpp"

namespace sdpinn {

// Converts `more` to the first's unit of length. Throws InputError, worded about `more`, if the two cannot be
// recordings of one medium.
void match_first(const Recording& first, Recording& more);

// The parts must have passed match_first. If their sensors stand in different places, the result is a list of
// all the places. With `components` of 2 or 3, that many consecutive parts form one vector field.
// `keeps_plane` is as for laid_flat.
Recording joined(std::vector<Recording> parts, int components, bool keeps_plane,
                 std::vector<std::string>& warnings);

}  // namespace sdpinn
