// Finds the regular grid on which a list of sensors lies, or chooses a grid for the maps if they are
// scattered.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// How far a coordinate may lie from an even grid, in steps. Rounding stays within it; a skipped sample does
// not.
constexpr double unevenness_allowed = 0.05;
// The least share of a grid's nodes that must have a sensor. Any rounded coordinates lie on some grid, but on
// a far emptier one.
constexpr double least_filled = 0.15;

// The dataset comes with a trace and a map value for each position. If the positions lie on a grid, at any
// rotation, it is put on that grid, unless the grid has gaps and `cell` is given. Otherwise the sensors stay
// scattered, and the maps get a grid of spacing `cell`, or of one chosen from the wavelength.
void settle_points(Dataset& dataset, std::optional<double> cell, std::vector<std::string>& warnings);

// Gives the maps of scattered sensors another spacing.
void regrid(Dataset& dataset, double cell);

}  // namespace sdpinn
