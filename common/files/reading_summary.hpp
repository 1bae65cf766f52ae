// A reading in words, for the user to check.
#pragma once

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// "46 x 38 x 30"
std::string nodes_text(const Grid& grid);

// Its locations, frames and spacings. `frames` are those of the stored ones that were kept.
std::string layout_text(const Layout& layout, const Observation& observation, std::pair<int, int> frames);

}  // namespace sdpinn
