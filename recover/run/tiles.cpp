#include "recover/run/tiles.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/signal/spectrum.hpp"
#include "common/signal/wavenumber.hpp"

namespace sdpinn {
namespace {

// The refinement factorises matrices of (nodes in a tile)^2 entries, which bounds a tile from above.
constexpr int min_side = 32, max_side = 48, untiled_side = 40, line_side = 256, untiled_line = 400;

std::vector<double> cut(const std::vector<double>& values, const Grid& grid, const Tile& tile,
                        std::size_t depth) {
  std::vector<double> part;
  for (int x = tile.x.first; x < tile.x.first + tile.x.count; ++x) {
    const double* row = &values[grid.location(x, tile.y.first) * depth];
    part.insert(part.end(), row, row + tile.y.count * depth);
  }
  return part;
}

}  // namespace

std::vector<Span> split_axis(int nodes, int side) {
  const int overlap = side / 4;
  const int count = nodes <= side ? 1 : (nodes - overlap - 1) / (side - overlap) + 1;
  const int length = (nodes + (count - 1) * overlap - 1) / count + 1;
  std::vector<Span> spans;
  for (int i = 0; i < count; ++i) {
    Span span{count == 1 ? 0 : i * (nodes - length) / (count - 1), length, std::vector<double>(length, 1)};
    // A tile knows its rim least, so its weight fades out towards each neighbour.
    for (int j = 0; j < overlap && count > 1; ++j) {
      const double fade = std::pow(std::sin(std::numbers::pi / 2 * (j + 0.5) / overlap), 4);
      if (i > 0) span.weights[j] *= fade;
      if (i + 1 < count) span.weights[length - 1 - j] *= fade;
    }
    spans.push_back(std::move(span));
  }
  return spans;
}

std::vector<Tile> plan_tiles(const Observation& observation, std::optional<int> side) {
  const Grid& grid = observation.grid;
  std::optional<WavenumberEstimate> estimate;
  if (!side && std::max(grid.nx, grid.ny) > untiled_side)
    estimate = estimate_wavenumber(observation, summarise_spectrum(observation));
  const auto side_along = [&](int nodes, double spacing) {
    if (side) return *side;
    if (grid.is_line()) return nodes <= untiled_line ? nodes : line_side;
    if (nodes <= untiled_side) return nodes;
    const double two_wavelengths = estimate ? 4 * std::numbers::pi / (estimate->rms_wavenumber * spacing) : 0;
    return static_cast<int>(std::clamp<double>(two_wavelengths, min_side, max_side));
  };
  std::vector<Tile> tiles;
  for (const Span& x : split_axis(grid.nx, side_along(grid.nx, grid.dx))) {
    for (const Span& y : split_axis(grid.ny, side_along(grid.ny, grid.dy))) tiles.push_back({x, y});
  }
  return tiles;
}

Maps cut_maps(const Maps& maps, const Grid& grid, const Tile& tile) {
  Maps part;
  for (const auto& [name, map] : maps) part[name] = cut(map, grid, tile, 1);
  return part;
}

Observation cut_tile(const Observation& observation, const Tile& tile) {
  const Grid& grid = observation.grid;
  Observation part{grid, cut(observation.u, grid, tile, grid.nt), {}, observation.band, observation.noise_sd};
  part.grid.nx = tile.x.count;
  part.grid.ny = tile.y.count;
  part.given = cut_maps(observation.given, grid, tile);
  return part;
}

}  // namespace sdpinn
