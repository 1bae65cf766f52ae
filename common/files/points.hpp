// Lists of points: the plane or the line that they lie in, and the grid that they lie on or that their maps
// get.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// In steps: coordinates that were printed with few digits stay within it, and a skipped sample does not.
constexpr double unevenness_allowed = 0.05;

// From their x, y and z. On a line every y is 0. Throws InputError if they fill a volume, or are all one.
std::vector<Position> in_their_plane(const std::array<std::vector<double>, 3>& columns,
                                     std::vector<std::string>& warnings);

// For a dataset whose traces and maps run over its positions, and whose grid is a line of them. If they lie
// on a grid, at any bearing, it becomes that, unless they leave gaps in it and a cell is asked for.
void settle_points(Dataset& dataset, std::optional<double> cell, std::vector<std::string>& warnings);

// Gives the maps of scattered sensors another spacing.
void regrid(Dataset& dataset, double cell);

}  // namespace sdpinn
