#include "simulate/given_patterns.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sdpinn {
namespace {

// The middles of `count` equal parts of an axis.
std::vector<int> evenly_spaced(int count, int nodes) {
  std::vector<int> result(count);
  for (int k = 0; k < count; ++k) result[k] = static_cast<int>((k + 0.5) * nodes / count);
  return result;
}

// As many as the diagonal has, so that the diagonal, grid and random patterns compare.
int sparse_count(const Grid& grid) {
  return grid.is_line() ? static_cast<int>(std::lround(std::sqrt(grid.nx))) : std::max(grid.nx, grid.ny);
}

}  // namespace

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
