#include "recover/run/network_start.hpp"

#include <fmt/format.h>

#include "common/files/input_log.hpp"
#include "common/observation.hpp"
#include "common/wording.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {
namespace {

// For each input, the coordinate of the index 0 and the step to the next.
std::vector<std::pair<double, double>> input_coordinates(const Observation& observation,
                                                         const Record& record) {
  Recovery placed;
  place_nodes(observation, placed);
  const Grid& grid = observation.grid;
  const auto along = [](const Map& nodes, double spacing) {
    return std::pair(nodes.front(), nodes.back() < nodes.front() ? -spacing : spacing);
  };
  std::vector axes{along(placed.x, grid.dx)};
  if (!grid.is_line()) axes.push_back(along(placed.y, grid.dy));
  axes.emplace_back(record.first_frame * grid.dt, record.frame_step * grid.dt);
  return axes;
}

}  // namespace

Network read_start(const std::string& path) {
  Recovery earlier = read_result(path);
  InputLog::note(path);
  if (!earlier.network)
    throw InputError(
        fmt::format("{} holds no network; name a result of {} or separable, of a scan that was one tile",
                    flag("start", path), flag("method", "paper")));
  return std::move(*earlier.network);
}

Network in_indices(Network network, const Observation& observation, const Record& record) {
  const auto axes = input_coordinates(observation, record);
  for (std::size_t k = 0; k < std::min(axes.size(), network.input_scales.size()); ++k) {
    network.input_offsets[k] += network.input_scales[k] * axes[k].first;
    network.input_scales[k] *= axes[k].second;
  }
  return network;
}

Network in_coordinates(Network network, const Observation& observation, const Record& record) {
  const auto axes = input_coordinates(observation, record);
  for (std::size_t k = 0; k < axes.size(); ++k) {
    network.input_scales[k] /= axes[k].second;
    network.input_offsets[k] -= network.input_scales[k] * axes[k].first;
  }
  return network;
}

}  // namespace sdpinn
