// Arranges the traces of a 3-D seismic survey, numbered by inline and crossline, as a regular grid: a cube.
#pragma once

#include "common/files/formats/surveys/gather.hpp"

namespace sdpinn {

struct Bin {
  std::array<long, 2> lines{};  // the inline and the crossline
  double offset = 0;            // tells the traces of one bin apart
};

// Adds the array [offsets, x, y, samples], without the first axis if each bin has one trace, and the spacings
// that follow from the traces' coordinates. As in segyio, x counts the lines by which the file is sorted.
// `bins` has an entry for each trace. It adds nothing, and returns false, if the line numbers form no grid or
// the coordinates contradict it.
bool add_cube(const Gather& gather, const std::vector<Bin>& bins, const std::string& prefix,
              Contents& contents);

}  // namespace sdpinn
