// What the frames of a record are: even or uneven times, the phases of one period, or glimpses of a faster
// wave.
#pragma once

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// The frames are the phases of several components. Its example is the value of --axes that says so.
class SharedAxis : public NeedsOption {
 public:
  using NeedsOption::NeedsOption;
};

// Leaves frames at even times, or complex frames. `first_frame` is the stored one that the record starts at.
// Of phase images it is known that they hold a wave. Returns whether they are the phases of one period, or
// have become a steady wave.
bool settle_timing(const Clues& clues, Layout& layout, int first_frame, bool is_phase,
                   Observation& observation, std::vector<std::string>& warnings);

}  // namespace sdpinn
