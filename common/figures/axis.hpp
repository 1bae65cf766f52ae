// Axes with ticks at round numbers.
#pragma once

#include <string>
#include <vector>

#include "common/figures/canvas.hpp"

namespace sdpinn::figures {

struct Tick {
  double value = 0;
  std::string label;
};

struct Axis {
  Range range;
  bool logarithmic = false;

  // 0 at the range's low end, 1 at its high end.
  double position(double value) const;
  // About `most` of them, or fewer.
  std::vector<Tick> ticks(int most) const;
};

// A range that has a width, also where `low` equals `high` or there were no values (low > high).
Range widened(double low, double high);

void draw_x_axis(Canvas& canvas, const Box& box, const Axis& axis, const std::string& label);

// On the left of the box. Without a label there are ticks but no numbers.
void draw_y_axis(Canvas& canvas, const Box& box, const Axis& axis, const std::string& label);

// What the axes take beside their box.
inline constexpr double left_margin = 52, bottom_margin = 34, title_margin = 20;

}  // namespace sdpinn::figures
