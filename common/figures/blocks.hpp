// The size of each kind of block, and how it is drawn from its top left corner.
#pragma once

#include "common/figures/canvas.hpp"

namespace sdpinn::figures {

Point size_of(const MapGroup& group);
void draw(Canvas& canvas, Point corner, const MapGroup& group);

Point size_of(const Plot& plot);
void draw(Canvas& canvas, Point corner, const Plot& plot);

}  // namespace sdpinn::figures
