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

  // Where a value lies on the axis: 0 at the range's low end, and 1 at its high end.
  double position(double value) const;
  // Returns about `most` ticks, or fewer.
  std::vector<Tick> ticks(int most) const;
};

// Returns a range of positive width, even if `low` equals `high` or there were no values (low > high).
Range widened(double low, double high);

void draw_x_axis(Canvas& canvas, const Box& box, const Axis& axis, const std::string& label);

// The axis goes on the left of the box. Without a label it has ticks but no numbers.
void draw_y_axis(Canvas& canvas, const Box& box, const Axis& axis, const std::string& label);

// The room that the axes and the title take round a box, in points.
inline constexpr double left_margin = 52, bottom_margin = 34, title_margin = 20;

}  // namespace sdpinn::figures
