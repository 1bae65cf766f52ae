// Serpentine scans, whose rows run back and forth, so that every second row is stored reversed.
#pragma once

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// Reverses every second row along `axis`, the value of --serpentine. The file's first row stays as it is.
void undo_serpentine(const std::string& axis, const Layout& layout, Observation& observation);

// Warns if neighbouring rows would match far better with every second one reversed.
void notice_serpentine(const Observation& observation, std::vector<std::string>& warnings);

}  // namespace sdpinn
