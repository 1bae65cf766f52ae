// Reduces the sensors' coordinates in space to coordinates along the line, or in the plane, in which they
// lie.
#pragma once

#include <string>
#include <vector>

#include "common/files/formats/surveys/place.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// On a line, x is the arc length and y is 0. The places' order does not matter. Throws InputError if they
// fill a volume, or all coincide. With `keeps_plane`, a line that bends on level ground is treated as a
// plane.
std::vector<Position> laid_flat(const std::vector<Place>& places, bool keeps_plane,
                                std::vector<std::string>& warnings);

bool lie_along_a_line(const std::vector<Place>& places);

}  // namespace sdpinn
