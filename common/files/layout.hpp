// Which axis of a stored array is which, and how far apart its samples are.
#pragma once

#include <string>
#include <vector>

#include "common/files/contents.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {

constexpr int min_frames = 8, min_locations_per_axis = 3;

struct Axis {
  int length = 1;
  double origin = 0, step = 1;  // the step is negative where coordinates fall
  std::string source;           // of the step, for the echo
};

struct Layout {
  std::string axes;  // a letter for each of the stored array's axes that is longer than 1
  Axis x, y, t;      // a line lies along x, whatever its letter

  Grid grid() const;
  // The shape that a map has in the file.
  Shape stored_map_shape() const;
  // From the file's order to [nx, ny, nt] and [nx, ny].
  Field arrange_field(Field stored) const;
  Map arrange_map(Map stored) const;
};

// Reads none of the field's values.
Layout find_layout(const Contents& contents, const Variable& field, const ReadOptions& options,
                   std::vector<std::string>& warnings);

}  // namespace sdpinn
