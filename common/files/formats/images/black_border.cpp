#include "common/files/formats/images/black_border.hpp"

#include <algorithm>

namespace sdpinn {
namespace {

// JPEG and video codecs work on blocks of up to this many pixels. In a block that the view's edge crosses,
// the black shows ringing.
constexpr std::size_t block_side = 16;
constexpr double brightest_black = 2;   // of 255; away from the edge, a lossy black is off by a count or two
constexpr double highest_ringing = 32;  // of 255; a pixel that is brighter on average is in view
constexpr double ringing_share = 0.25;  // the most ringing, as a share of the brightness nearby

// The maximum within `block_side` of each pixel, which covers its block wherever that begins.
std::vector<double> largest_nearby(std::vector<double> values, std::size_t height, std::size_t width) {
  for (const auto& [stride, length] : {std::pair(std::size_t{1}, width), std::pair(width, height)}) {
    const std::vector<double> before = values;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t at = i / stride % length, start = i - at * stride;
      for (std::size_t k = at - std::min(at, block_side); k < std::min(at + block_side + 1, length); ++k)
        values[i] = std::max(values[i], before[start + k * stride]);
    }
  }
  return values;
}

}  // namespace

BlackBorder::BlackBorder(std::size_t height, std::size_t width, int bits)
    : height_(height),
      width_(width),
      may_be_lossy_(bits == 8),
      peaks_(height * width),
      sums_(height * width) {}

void BlackBorder::add_frame(const std::vector<double>& brightness) {
  ++frames_;
  for (std::size_t i = 0; i < brightness.size(); ++i) {
    if (std::isnan(brightness[i])) continue;
    peaks_[i] = std::max(peaks_[i], std::abs(brightness[i]));
    sums_[i] += std::abs(brightness[i]);
  }
}

Gaps BlackBorder::gaps(std::size_t frames) const {
  std::vector<double> black;
  for (const double peak : peaks_) black.push_back(peak <= (may_be_lossy_ ? brightest_black : 0) ? 1 : 0);
  // In a lone picture, a trough of the wave may be black too.
  if (frames_ < 2 || std::ranges::min(black) == std::ranges::max(black)) return {};
  if (may_be_lossy_) {
    const std::vector<double> is_near = largest_nearby(black, height_, width_),
                              view = largest_nearby(sums_, height_, width_);
    for (std::size_t i = 0; i < black.size(); ++i) {
      if (is_near[i] > 0 && sums_[i] < std::min(ringing_share * view[i], highest_ringing * frames_))
        black[i] = 1;
    }
  }
  Gaps found{{}, "is black in every frame, as beyond a camera's view"};
  for (std::size_t y = 0; y < height_; ++y) {
    const auto row = black.begin() + y * width_, end = row + width_;
    for (auto first = std::find(row, end, 1); first != end;) {
      const auto last = std::find(first, end, 0);
      found.boxes.push_back(
          {{0, frames},
           {y, 1},
           {static_cast<std::size_t>(first - row), static_cast<std::size_t>(last - first)}});
      first = std::find(last, end, 1);
    }
  }
  return found;
}

}  // namespace sdpinn
