// Traces that are numbered by inlines and crosslines, as a grid.
#pragma once

#include "common/files/formats/surveys/gather.hpp"

namespace sdpinn {

struct Bin {
  std::array<long, 2> lines{};  // the inline and the crossline
  double offset = 0;            // tells the traces of one bin apart
};

// Adds [offsets, x, y, samples], without the first axis if each bin has one trace, and with the spacings that
// the places give. As in segyio, x counts the lines by which the file is sorted. `bins` goes with the traces.
// It adds nothing, and returns false, if the numbers make no grid or the places contradict it.
bool add_cube(const Gather& gather, const std::vector<Bin>& bins, const std::string& prefix,
              Contents& contents);

}  // namespace sdpinn
