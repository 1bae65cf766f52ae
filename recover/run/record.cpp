#include "recover/run/record.hpp"

#include <algorithm>
#include <numbers>

#include "common/numerics/quantile.hpp"
#include "common/observation.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/traces.hpp"
#include "common/signal/wavenumber.hpp"

namespace sdpinn {
namespace {

constexpr int min_side = 32;       // of a tile, in nodes
constexpr int max_side = 48;       // the waveform fit factorises matrices of (nodes in a tile)^2 entries
constexpr int untiled_side = 40;   // an axis of up to so many nodes is not split
constexpr int line_side = 256;     // of a line's tiles
constexpr int untiled_line = 400;  // a line of up to so many nodes is not split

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
  return split_into_tiles(grid.nx, grid.ny, side_along(grid.nx, grid.dx), side_along(grid.ny, grid.dy));
}

}  // namespace

Record record_of(const Observation& observation, const RecoverOptions& options) {
  Observation first = first_recording(observation);
  first.given = observation.given;
  if (options.refinement.noise_sd) first.noise_sd = options.refinement.noise_sd;
  Record record{options.condense ? condense(std::move(first)) : Condensed{std::move(first)}, {}};
  record.tiles = plan_tiles(record.observation, options.tile);
  return record;
}

int loudest_tile(const Record& record) {
  const Grid& grid = record.observation.grid;
  Map power(grid.locations());
  for (std::size_t location = 0; location < power.size(); ++location)
    power[location] = moments_of(trace_at(record.observation, location)).variance;
  // The median, since a source or a faulty sensor is loud too.
  const auto loudness = [&](const Tile& tile) {
    Map own = cut_values(power, grid, tile);
    std::erase_if(own, [](double variance) { return !(variance > 0); });
    return own.size() < fewest_traces ? 0 : median_of(own) * static_cast<double>(own.size());
  };
  return static_cast<int>(std::ranges::max_element(record.tiles, {}, loudness) - record.tiles.begin());
}

}  // namespace sdpinn
