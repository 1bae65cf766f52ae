// Decides what a record's frames are in time: samples at even or uneven times, the phases of one period, or
// aliased (stroboscopic) samples of a steady wave above the Nyquist frequency.
#pragma once

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// Thrown if the time axis holds the phases of several components. example() is the --axes that says so.
class SharedAxis : public NeedsOption {
 public:
  using NeedsOption::NeedsOption;
};

// Leaves the observation with frames at even times, or with complex frames. `first_frame` is the stored frame
// at which the record starts. `is_phase` marks phase images, which are known to hold a wave. Returns whether
// the frames are the phases of one period, or have become complex frames.
bool settle_timing(const Clues& clues, Layout& layout, int first_frame, bool is_phase,
                   Observation& observation, std::vector<std::string>& warnings);

}  // namespace sdpinn
