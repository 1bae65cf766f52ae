// What the drawings of planes and of volumes share.
#pragma once

#include "common/figures/axis.hpp"

namespace sdpinn::figures {

// In points. The bar is the colour bar, and its margin holds the ticks' numbers and the label.
inline constexpr double panel_gap = 14, bar_width = 9, bar_margin = 58;

// The colours of a two-dimensional panel, row by row from the top.
std::vector<Colour> pixels_of(const MapGroup& group, const Panel& panel, const Axis& scale);
void draw_colour_bar(Canvas& canvas, const Box& bar, const MapGroup& group, const Axis& scale);
// An axis from the first cell's outer edge to the last cell's.
Axis axis_along(double start, double step, int nodes);

Point size_of_volume(const MapGroup& group);
void draw_volume(Canvas& canvas, Point corner, const MapGroup& group);

}  // namespace sdpinn::figures
