// Describes what was read, for the user to check.
#pragma once

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// "46 x 38 x 30"
std::string nodes_text(const Grid& grid);

// The observation's locations, frames and spacings. `frames` is the range of stored frames that was kept.
std::string layout_text(const Layout& layout, const Observation& observation, std::pair<int, int> frames);

}  // namespace sdpinn
