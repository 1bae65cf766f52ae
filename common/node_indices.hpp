// The inverse of Grid::voxel.
#pragma once

#include <array>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The location's indices along x, y and z.
inline std::array<int, 3> node_indices(const Grid& grid, std::size_t location) {
  const std::size_t column = location / grid.nz;
  return {static_cast<int>(column / grid.ny), static_cast<int>(column % grid.ny),
          static_cast<int>(location % grid.nz)};
}

}  // namespace sdpinn
