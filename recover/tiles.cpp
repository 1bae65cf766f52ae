#include "recover/tiles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <numeric>

#include "common/spectrum.hpp"

namespace sdpinn {
namespace {

// The refinement factorises matrices of (nodes in a tile)^2 entries, which bounds a tile from above.
constexpr int min_side = 32, max_side = 48, untiled_side = 40, line_side = 256, untiled_line = 400;
constexpr std::size_t max_warnings = 8;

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

std::vector<double> cut(const std::vector<double>& values, const Grid& grid, const Tile& tile,
                        std::size_t depth) {
  std::vector<double> part;
  for (int x = tile.x.first; x < tile.x.first + tile.x.count; ++x) {
    const double* row = &values[grid.location(x, tile.y.first) * depth];
    part.insert(part.end(), row, row + tile.y.count * depth);
  }
  return part;
}

// A tile that the wave never reached should not spoil its neighbour's edge.
double trust_in(const Recovery& part) {
  if (part.sigma.empty()) return 1;
  const Map& sigma = part.sigma.rbegin()->second;
  return static_cast<double>(sigma.size()) / std::accumulate(sigma.begin(), sigma.end(), 1e-300);
}

// Numbers become their range, and a few words their list.
std::string summarise(std::vector<std::string> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() == 1) return values.front();
  std::map<double, std::string> numbers;
  for (const std::string& text : values) {
    double number = 0;
    if (std::from_chars(text.data(), text.data() + text.size(), number).ptr == text.data() + text.size())
      numbers[number] = text;
  }
  if (numbers.size() == values.size()) return numbers.begin()->second + " to " + numbers.rbegin()->second;
  return values.size() <= 3 ? fmt::format("{}", fmt::join(values, "; ")) : "varies by tile";
}

}  // namespace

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

Observation cut_tile(const Observation& observation, const Tile& tile) {
  const Grid& grid = observation.grid;
  Observation part{grid, cut(observation.u, grid, tile, grid.nt), {}, observation.band, observation.noise_sd};
  part.grid.nx = tile.x.count;
  part.grid.ny = tile.y.count;
  for (const auto& [name, map] : observation.given) part.given[name] = cut(map, grid, tile, 1);
  return part;
}

Mosaic::Mosaic(const Grid& grid) { whole_.grid = grid; }

void Mosaic::blend(const Tile& tile, double trust, const std::vector<double>& part, std::size_t depth,
                   std::vector<double>& sums) const {
  sums.resize(whole_.grid.locations() * depth);
  const double* value = part.data();
  for (int x = 0; x < tile.x.count; ++x) {
    for (int y = 0; y < tile.y.count; ++y) {
      double* sum = &sums[whole_.grid.location(tile.x.first + x, tile.y.first + y) * depth];
      const double weight = trust * tile.x.weights[x] * tile.y.weights[y];
      for (std::size_t i = 0; i < depth; ++i) sum[i] += weight * *value++;
    }
  }
}

void Mosaic::blend(const Tile& tile, double trust, const Maps& part, Maps& sums) const {
  for (const auto& [name, map] : part) blend(tile, trust, map, 1, sums[name]);
}

void Mosaic::add(const Tile& tile, const Recovery& part) {
  ++tiles_;
  tiles_warned_ += part.warnings.empty() ? 0 : 1;
  std::string place = fmt::format("{}:{}", tile.x.first, tile.x.first + tile.x.count);
  if (!whole_.grid.is_line()) place += fmt::format(", {}:{}", tile.y.first, tile.y.first + tile.y.count);
  for (const std::string& warning : part.warnings)
    whole_.warnings.push_back(fmt::format("In the tile [{}]: {}", place, warning));
  if (part.maps.empty()) return;

  const double trust = trust_in(part);
  blend(tile, trust, Map(part.grid.locations(), 1), 1, weights_);
  blend(tile, trust, part.u, whole_.grid.nt, whole_.u);
  blend(tile, trust, part.maps, whole_.maps);
  blend(tile, trust, part.sigma, whole_.sigma);
  for (const auto& [stage, maps] : part.stages) blend(tile, trust, maps, whole_.stages[stage]);
  for (const auto& [key, value] : part.options) options_[key].push_back(value);
  for (const auto& [key, value] : part.findings) findings_[key].push_back(value);
  // One tile's losses stand for all.
  if (whole_.history.steps.empty()) whole_.history = part.history;
  whole_.method = part.method;
  whole_.seed = part.seed;
}

Recovery Mosaic::finish() && {
  if (weights_.empty()) throw InputError("no tile of the scan has enough measured traces; raise --tile");
  const auto normalise = [&](std::vector<double>& sums) {
    const std::size_t depth = sums.size() / weights_.size();
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] /= weights_[i / depth];
  };
  const auto normalise_all = [&](Maps& maps) {
    for (auto& [name, map] : maps) normalise(map);
  };
  normalise(whole_.u);
  normalise_all(whole_.maps);
  normalise_all(whole_.sigma);
  for (auto& [stage, maps] : whole_.stages) normalise_all(maps);
  for (const auto& [key, values] : options_) whole_.options[key] = summarise(values);
  for (const auto& [key, values] : findings_) whole_.findings[key] = summarise(values);
  whole_.findings["tiles"] = std::to_string(tiles_);
  whole_.verdict =
      tiles_warned_ == 0
          ? fmt::format("The equation explains the data in all {} tiles.", tiles_)
          : fmt::format("{} of the {} tiles have warnings; the equation explains the data in any others.",
                        tiles_warned_, tiles_);
  if (const std::size_t count = whole_.warnings.size(); count > max_warnings) {
    whole_.warnings.resize(max_warnings);
    whole_.warnings.push_back(fmt::format("{} more warnings are of other tiles.", count - max_warnings));
  }
  return std::move(whole_);
}

}  // namespace sdpinn
