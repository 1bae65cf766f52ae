// Finds the black pixels that fill a rectified film beyond the camera's view, so that they count as missing.
#pragma once

#include "common/files/arrays/contents.hpp"

namespace sdpinn {

class BlackBorder {
 public:
  BlackBorder(std::size_t height, std::size_t width, int bits);

  void add_frame(const std::vector<double>& brightness);  // [height, width]
  // The pixels that were black in all frames so far, as boxes of [frames, height, width].
  Gaps gaps(std::size_t frames) const;

 private:
  std::size_t height_, width_, frames_ = 0;
  bool may_be_lossy_;
  std::vector<double> peaks_, sums_;
};

}  // namespace sdpinn
