// Moving a dataset's traces and maps to other places: cropping it, and joining recordings.
#pragma once

#include <array>
#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

// Values that meet in one place are averaged, and a place that gets none is NaN.
struct Moves {
  std::vector<std::ptrdiff_t> to;  // for each old place its new one; negative: it is dropped
  std::size_t count = 0;           // of the new places

  std::size_t repeats() const;
};

// These leave the grid and the positions to the caller.
void move_traces(Observation& observation, const Moves& moves);
void move_maps(Dataset& dataset, const Moves& moves);

// "X0:X1,Y0:Y1", in nodes.
void crop(Dataset& dataset, const std::string& ranges);

// A dataset as it was read. A list has its maps at its positions, and no grid yet.
struct Recording {
  Dataset dataset;
  bool is_list = false;
  // Each trace's x, y and z, if the file gives more than a grid's own coordinates. A list that has these
  // gets its positions from them once all files are read, since they share one line or plane.
  std::array<std::vector<double>, 3> places = {};
};

// Adds the recordings of `more`. If its sensors stand elsewhere, the whole becomes a list of all places.
void join(Recording& whole, Recording more);

}  // namespace sdpinn
