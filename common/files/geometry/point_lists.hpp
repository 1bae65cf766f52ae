// Lists of points in a plane: the grid that they lie on, or that their maps get.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// In steps: coordinates that were printed with few digits stay within it, and a skipped sample does not.
constexpr double unevenness_allowed = 0.05;
// Of a grid's nodes. Rounded coordinates lie on a far emptier one.
constexpr double least_filled = 0.15;

// For a dataset whose traces and maps run over its positions, and whose grid is a line of them. If they lie
// on a grid, at any bearing, it becomes that, unless they leave gaps in it and a cell is asked for.
void settle_points(Dataset& dataset, std::optional<double> cell, std::vector<std::string>& warnings);

// Gives the maps of scattered sensors another spacing.
void regrid(Dataset& dataset, double cell);

}  // namespace sdpinn
