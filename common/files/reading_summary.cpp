#include "common/files/reading_summary.hpp"

#include <fmt/format.h>

namespace sdpinn {

std::string nodes_text(const Grid& grid) {
  return grid.is_volume() ? fmt::format("{} x {} x {}", grid.nx, grid.ny, grid.nz)
         : grid.is_line() ? fmt::to_string(grid.nx)
                          : fmt::format("{} x {}", grid.nx, grid.ny);
}

std::string layout_text(const Layout& layout, const Observation& observation, std::pair<int, int> frames) {
  const Grid& grid = observation.grid;
  std::vector<std::string> counts, spacings;
  const auto add_spacing = [&](const char* name, const Axis& axis, double step) {
    spacings.push_back(fmt::format("{} = {:.6g} ({})", name, step, axis.source));
  };
  if (layout.points.empty()) {
    counts.push_back(nodes_text(grid) + " locations");
    add_spacing("dx", layout.x, grid.dx);
    if (!grid.is_line()) add_spacing("dy", layout.y, grid.dy);
    if (grid.is_volume()) add_spacing("dz", layout.z, grid.dz);
  } else {
    counts.push_back(fmt::format("{} points ({})", layout.points.size(), layout.x.source));
  }
  if (grid.nt > 0) {
    const bool is_cut = frames.second - frames.first < layout.t.length;
    counts.push_back(fmt::format("{} frames{}", grid.nt,
                                 is_cut ? fmt::format(" ({}:{})", frames.first, frames.second) : ""));
    add_spacing("dt", layout.t, grid.dt);
  } else {
    const std::size_t steady = observation.phasors.size() / observation.components;
    counts.push_back(fmt::format("{} complex frame{}", steady, steady > 1 ? "s" : ""));
  }
  if (layout.components > 1) counts.push_back(fmt::format("{} components", layout.components));
  if (layout.recordings > 1) counts.push_back(fmt::format("{} recordings", layout.recordings));
  return fmt::format("{}{}{}", fmt::join(counts, ", "), spacings.empty() ? "" : "; ",
                     fmt::join(spacings, ", "));
}

}  // namespace sdpinn
