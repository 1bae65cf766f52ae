// What the drawings of planes and of volumes share.
#pragma once

#include "common/figures/axis.hpp"

namespace sdpinn::figures {

inline constexpr double panel_gap = 14, bar_width = 9, bar_margin = 58;

// Of a plane, as rows from the top.
std::vector<Colour> pixels_of(const MapGroup& group, const Panel& panel, const Axis& scale);
void draw_colour_bar(Canvas& canvas, const Box& bar, const MapGroup& group, const Axis& scale);
// From the first cell's edge to the last one's.
Axis axis_along(double start, double step, int nodes);

Point size_of_volume(const MapGroup& group);
void draw_volume(Canvas& canvas, Point corner, const MapGroup& group);

}  // namespace sdpinn::figures
