#include "common/figures/result_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/quantity.hpp"
#include "common/text.hpp"

namespace sdpinn::figures {
namespace {

// The true map's range. It is empty if the map is constant, or nearly so.
std::optional<Range> span_of(const Map& truth) {
  Range range{INFINITY, -INFINITY};
  for (const double value : truth) {
    if (std::isfinite(value)) range = {std::min(range.low, value), std::max(range.high, value)};
  }
  if (range.high - range.low > 1e-3 * std::abs(range.high)) return range;
  return {};
}

// The upper end of a colour scale of errors, low enough for the best method's errors to show. Larger errors
// saturate, and their panels' titles give the RMSE.
double limit_for_best(const MapGroup& group) {
  constexpr double most_over_best = 3;   // the limit over the best panel's own limit
  constexpr double least_of_all = 0.01;  // the lowest limit, as a share of that of all panels together
  const double of_all = colour_range(group).high;
  double best = of_all;
  for (const Panel& panel : group.panels) {
    MapGroup alone = group;
    alone.panels = {panel};
    if (!panel.values.empty()) best = std::min(best, colour_range(alone).high);
  }
  return std::clamp(most_over_best * best, least_of_all * of_all, of_all);
}

}  // namespace

std::string label_with_unit(const std::string& coefficient, const Observation& observation) {
  Recovery named;
  named.maps = {{"c2", {}}, {"alpha", {}}};
  state_units(observation, "", named);
  const bool is_length = coefficient == "thickness" || coefficient == "depth";
  const std::string unit = is_length                           ? "m"
                           : coefficient.ends_with("_modulus") ? "Pa"
                                                               : unit_of(coefficient, named);
  return symbol(coefficient) + (unit.empty() ? "" : " (" + replace_all(unit, "2", "²") + ")");
}

MapGroup sigma_maps(const Dataset& dataset, const std::string& coefficient, std::vector<Panel> sigmas) {
  auto group = maps_on(dataset.observation, "σ of " + label_with_unit(coefficient, dataset.observation),
                       Palette::magnitude, std::move(sigmas));
  group.range = Range{0, limit_for_best(group)};
  return group;
}

std::string symbol(const std::string& coefficient) {
  if (coefficient == "alpha") return "α";
  if (coefficient == "c2") return "c²";
  return coefficient == "kappa" ? "κ" : coefficient;
}

std::string rounded(double value) {
  if (std::isnan(value)) return "–";
  const double size = std::abs(value);
  if (size == 0) return "0";
  if (size >= 1e6 || size < 1e-4) return fmt::format("{:.2e}", value);
  return fmt::format("{:.{}f}", value, std::max(0, 2 - static_cast<int>(std::floor(std::log10(size)))));
}

MapGroup maps_on(const Grid& grid, std::string label, Palette palette, std::vector<Panel> panels) {
  MapGroup group{grid.nx, grid.ny, grid.dx, grid.dy, std::move(label), palette, std::move(panels)};
  if (grid.is_volume())
    group.depth = {.nz = grid.nz, .dz = grid.dz, .crossing = {grid.nx / 2, grid.ny / 2, grid.nz / 2}};
  return group;
}

MapGroup maps_on(const Observation& observation, std::string label, Palette palette,
                 std::vector<Panel> panels) {
  MapGroup group = maps_on(observation.grid, std::move(label), palette, std::move(panels));
  const ShownUnit unit = shown_length(observation.length_unit, observation.grid);
  const auto place = [&](const Map& nodes, double& start, double& step) {
    start = nodes.empty() ? 0 : unit.factor * nodes.front();
    step *= nodes.size() > 1 && nodes[1] < nodes[0] ? -unit.factor : unit.factor;
  };
  place(observation.x, group.x_start, group.dx);
  place(observation.y, group.y_start, group.dy);
  group.x_label = unit.label("x");
  group.y_label = unit.label("y");
  if (!group.depth) return group;
  place(observation.z, group.depth->z_start, group.depth->dz);
  group.depth->z_label = unit.label("z");
  return group;
}

MapGroup sheet_of(MapGroup volume, std::size_t panel) {
  volume.range = colour_range(volume);
  volume.panels = {volume.panels.at(panel)};
  volume.depth.value().is_sheet = true;
  return volume;
}

MapGroup traces_on(const Grid& grid, double first_time, std::vector<Panel> panels) {
  return {grid.nx, grid.nt,    grid.dx, grid.dt, "u", Palette::diverging, std::move(panels), {},
          0,       first_time, "x",     "t",     true};
}

MapGroup value_maps(const Dataset& dataset, const std::string& coefficient, std::vector<Panel> estimates) {
  auto group = maps_on(dataset.observation, label_with_unit(coefficient, dataset.observation),
                       Palette::sequential, std::move(estimates));
  if (const auto truth = dataset.truth.find(coefficient); truth != dataset.truth.end()) {
    group.panels.insert(group.panels.begin(), {"true", truth->second});
    group.range = span_of(truth->second);
  }
  return group;
}

MapGroup error_maps(const Dataset& dataset, const std::string& coefficient, std::vector<Panel> estimates) {
  const Map& truth = dataset.truth.at(coefficient);
  for (Panel& panel : estimates) {
    if (panel.values.empty()) continue;
    const double rmse = score({{coefficient, panel.values}}, dataset).at(coefficient).rmse;
    panel.title += (panel.title.empty() ? "RMSE " : ": ") + rounded(rmse);
    for (std::size_t i = 0; i < truth.size(); ++i) panel.values[i] -= truth[i];
  }
  auto group = maps_on(dataset.observation, "error in " + label_with_unit(coefficient, dataset.observation),
                       Palette::diverging, std::move(estimates));
  double limit = limit_for_best(group);
  // An error beyond a third of the true map's range is simply wrong, and needs no colours of its own.
  if (const auto span = span_of(truth)) limit = std::min(limit, (span->high - span->low) / 3);
  group.range = Range{-limit, limit};
  return group;
}

Map frame_of(const Field& field, const Grid& grid, int frame) {
  Map values(grid.locations());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = field.at(i * grid.nt + frame);
  return values;
}

int strongest_frame(const Field& field, const Grid& grid, int first, int end) {
  std::vector<double> energy(end - first);
  for (std::size_t i = 0; i < grid.locations(); ++i) {
    for (int t = first; t < end; ++t) {
      const double value = field[i * grid.nt + t];
      if (std::isfinite(value)) energy[t - first] += value * value;
    }
  }
  return first + static_cast<int>(std::ranges::max_element(energy) - energy.begin());
}

Plot loss_plot(const std::string& title, const LossHistory& history) {
  Plot plot{.title = title, .x_label = "step", .y_label = "loss", .log_y = true};
  for (const auto& [name, losses] : history.losses) {
    const bool shows = losses.size() > 1 && std::ranges::any_of(losses, [](double loss) { return loss > 0; });
    if (shows && losses.size() == history.steps.size()) plot.series.push_back({name, history.steps, losses});
  }
  return plot;
}

}  // namespace sdpinn::figures
