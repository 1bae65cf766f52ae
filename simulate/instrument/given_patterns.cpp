#include "simulate/instrument/given_patterns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/mask.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// The middles of `count` equal parts of an axis.
std::vector<int> evenly_spaced(int count, int nodes) {
  std::vector<int> result(count);
  for (int k = 0; k < count; ++k) result[k] = static_cast<int>((k + 0.5) * nodes / count);
  return result;
}

// The number of nodes on the diagonal. The grid and random patterns have as many, to be comparable with it.
int sparse_count(const Grid& grid) {
  return grid.is_line() ? static_cast<int>(std::lround(std::sqrt(grid.nx))) : std::max(grid.nx, grid.ny);
}

// The object's voxels that touch the air or a face of the grid.
std::vector<std::size_t> skin_of(const Observation& observation) {
  const Grid& grid = observation.grid;
  const auto is_inside = [&](int x, int y, int z) {
    return std::min({x, y, z}) >= 0 && x < grid.nx && y < grid.ny && z < grid.nz &&
           is_in_mask(observation, grid.voxel(x, y, z));
  };
  std::vector<std::size_t> skin;
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y) {
      for (int z = 0; z < grid.nz; ++z) {
        const auto is_covered = [&](int step) {
          return is_inside(x + step, y, z) && is_inside(x, y + step, z) && is_inside(x, y, z + step);
        };
        if (!is_covered(-1) || !is_covered(1)) skin.push_back(grid.voxel(x, y, z));
      }
    }
  }
  return skin;
}

std::vector<std::size_t> sparse_voxels(const std::string& name, const Observation& observation,
                                       Random random) {
  const Grid& grid = observation.grid;
  const int count = std::max({grid.nx, grid.ny, grid.nz});
  std::vector<std::size_t> voxels;
  if (name == "random") {
    voxels = shuffled_locations(grid, random);
    std::erase_if(voxels, [&](std::size_t i) { return !is_in_mask(observation, i); });
    voxels.resize(std::min<std::size_t>(voxels.size(), count));
  } else if (name == "diagonal") {
    for (int k = 0; k < count; ++k) {
      const auto along = [&](int nodes) {
        return static_cast<int>(std::lround(k * (nodes - 1.0) / (count - 1)));
      };
      voxels.push_back(grid.voxel(along(grid.nx), along(grid.ny), along(grid.nz)));
    }
  } else {
    const double step = std::cbrt(static_cast<double>(grid.locations()) / count);
    const auto along = [&](int nodes) {
      return evenly_spaced(std::max(static_cast<int>(std::lround(nodes / step)), 1), nodes);
    };
    for (const int x : along(grid.nx)) {
      for (const int y : along(grid.ny)) {
        for (const int z : along(grid.nz)) voxels.push_back(grid.voxel(x, y, z));
      }
    }
  }
  return voxels;
}

}  // namespace

std::vector<bool> given_voxels(const std::string& name, const Observation& observation, Random random) {
  if (name == "rbd")
    throw InputError(fmt::format("{} is a pattern on a plane, and this is a volume; use {}",
                                 flag("given", name), flag("given", "edges")));
  std::vector<bool> given(observation.grid.locations());
  for (const std::size_t i :
       name == "edges" ? skin_of(observation) : sparse_voxels(name, observation, random))
    given[i] = is_in_mask(observation, i);
  if (std::ranges::count(given, true) == 0)
    throw InputError(fmt::format("{} misses the mask; use {}", flag("given", name), flag("given", "random")));
  return given;
}

std::vector<std::size_t> shuffled_locations(const Grid& grid, Random random) {
  std::vector<std::size_t> locations(grid.locations());
  std::iota(locations.begin(), locations.end(), 0);
  random.shuffle(locations);
  return locations;
}

std::vector<bool> given_pattern(const std::string& name, const Grid& grid, Random random) {
  std::vector<bool> given(grid.locations());
  const auto give = [&](int x, int y) { given[grid.location(x, y)] = true; };
  const int count = sparse_count(grid), last_x = grid.nx - 1, last_y = grid.ny - 1;

  if (name == "rbd" || name == "edges") {
    for (int y = 0; y < grid.ny; ++y) give(last_x, y);
    for (int x = 0; x < grid.nx && !grid.is_line(); ++x) give(x, last_y);
  }
  if (name == "edges") {
    for (int y = 0; y < grid.ny; ++y) give(0, y);
    for (int x = 0; x < grid.nx && !grid.is_line(); ++x) give(x, 0);
  }
  if (name == "rbd" || name == "diagonal") {
    for (int k = 0; k < count; ++k) {
      const double share = static_cast<double>(k) / std::max(count - 1, 1);
      give(static_cast<int>(std::lround(share * last_x)), static_cast<int>(std::lround(share * last_y)));
    }
  }
  if (name == "grid") {
    const int rows =
        std::clamp(static_cast<int>(std::sqrt(static_cast<double>(count) * grid.nx / grid.ny)), 1, count);
    const int columns = static_cast<int>(std::lround(static_cast<double>(count) / rows));
    for (const int x : evenly_spaced(rows, grid.nx)) {
      for (const int y : evenly_spaced(columns, grid.ny)) give(x, y);
    }
  }
  if (name == "random") {
    const auto locations = shuffled_locations(grid, random);
    for (int k = 0; k < count; ++k) given[locations[k]] = true;
  }
  return given;
}

}  // namespace sdpinn
