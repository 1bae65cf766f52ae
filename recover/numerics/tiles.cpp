#include "recover/numerics/tiles.hpp"

#include <cmath>
#include <numbers>

namespace sdpinn {
namespace {

std::vector<Span> split_axis(int nodes, int side) {
  const int overlap = side / 4;
  const int count = nodes <= side ? 1 : (nodes - overlap - 1) / (side - overlap) + 1;
  const int length = (nodes + (count - 1) * overlap - 1) / count + 1;
  std::vector<Span> spans;
  for (int i = 0; i < count; ++i) {
    Span span{count == 1 ? 0 : i * (nodes - length) / (count - 1), length, std::vector<double>(length, 1)};
    // A tile's maps are least certain at its rim, so its weight fades out towards each neighbour.
    for (int j = 0; j < overlap && count > 1; ++j) {
      const double fade = std::pow(std::sin(std::numbers::pi / 2 * (j + 0.5) / overlap), 2);
      if (i > 0) span.weights[j] *= fade;
      if (i + 1 < count) span.weights[length - 1 - j] *= fade;
    }
    spans.push_back(std::move(span));
  }
  return spans;
}

}  // namespace

std::vector<Tile> split_into_tiles(int nx, int ny, int side_x, int side_y) {
  std::vector<Tile> tiles;
  for (const Span& x : split_axis(nx, side_x)) {
    for (const Span& y : split_axis(ny, side_y)) tiles.push_back({x, y});
  }
  return tiles;
}

std::vector<double> cut_values(const std::vector<double>& values, const Grid& grid, const Tile& tile) {
  const std::size_t depth = values.size() / grid.locations();
  std::vector<double> part;
  for (int x = tile.x.first; x < tile.x.first + tile.x.count; ++x) {
    const double* row = values.data() + grid.location(x, tile.y.first) * depth;
    part.insert(part.end(), row, row + tile.y.count * depth);
  }
  return part;
}

Maps cut_maps(const Maps& maps, const Grid& grid, const Tile& tile) {
  Maps part;
  for (const auto& [name, map] : maps) part[name] = cut_values(map, grid, tile);
  return part;
}

Observation cut_tile(const Observation& observation, const Tile& tile) {
  const Grid& grid = observation.grid;
  Observation part{grid, cut_values(observation.u, grid, tile), {}, observation.band, observation.noise_sd};
  part.grid.nx = tile.x.count;
  part.grid.ny = tile.y.count;
  part.given = cut_maps(observation.given, grid, tile);
  return part;
}

}  // namespace sdpinn
