// Planes whose rows were scanned back and forth.
#pragma once

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// Turns every second row round along `axis`, which is what --serpentine says. The first stays.
void undo_serpentine(const std::string& axis, const Layout& layout, Observation& observation);

// A warning, if the rows fit together far better that way.
void notice_serpentine(const Observation& observation, std::vector<std::string>& warnings);

}  // namespace sdpinn
