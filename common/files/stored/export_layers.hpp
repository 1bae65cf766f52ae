// What every format of export holds: the maps, and the coordinates of their nodes.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

struct Layer {
  std::string name, unit;
  Map values;
};

// The leading map comes first. Each has x fastest and z slowest, as a GIS and a viewer expect.
std::vector<Layer> layers_of(const Recovery& recovery);
// x, and y and z as far as the grid has them.
std::vector<Layer> axes_of(const Recovery& recovery);
// The world coordinates of one slice's nodes: lon and lat, or world_x and world_y. Empty if x and y already
// are world coordinates, or there is no georeference.
std::vector<Layer> world_coordinates_of(const Recovery& recovery);

}  // namespace sdpinn
