// From places in space to the line or the plane that they lie in.
#pragma once

#include <string>
#include <vector>

#include "common/files/formats/surveys/place.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// On a line x is measured along it, whatever its bends, and every y is 0. The places' order does not matter.
// Throws InputError if they fill a volume, or are all one. With `keeps_plane`, a line that bends on level
// ground is a plane.
std::vector<Position> laid_flat(const std::vector<Place>& places, bool keeps_plane,
                                std::vector<std::string>& warnings);

bool lie_along_a_line(const std::vector<Place>& places);

}  // namespace sdpinn
