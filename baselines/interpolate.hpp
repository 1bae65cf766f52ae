// Cubic splines along one line of a frame: the not-a-knot spline, and that of Akima (1970).
#pragma once

#include <span>

namespace sdpinn {

enum class Spline { not_a_knot, akima };

// Replaces the NaNs among evenly spaced values by the spline through the others, whose end pieces
// extrapolate. Two known values give a straight line, one a constant, and none leave the NaNs.
void fill_gaps(std::span<double> values, Spline spline);

}  // namespace sdpinn
