#include "common/figures/quantity_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/figures/result_figures.hpp"
#include "common/mask.hpp"
#include "common/node_indices.hpp"
#include "common/numerics/quantile.hpp"
#include "common/quantity.hpp"

namespace sdpinn::figures {
namespace {

Map times(double factor, Map values) {
  for (double& value : values) value *= factor;
  return values;
}

// A quantity with its true and given values, all converted to the unit that is displayed.
struct ShownMap {
  std::string name, label;
  Map values, sigma;
  Dataset reference;
};

ShownMap shown_map(const Quantity& quantity, const Recovery& recovery, const Dataset& dataset) {
  const ShownUnit unit = shown_unit(quantity);
  const std::string& name = quantity.name;
  const auto own_of = [&](const Maps& maps) -> Maps {
    if (maps.contains(name) && recovery.maps.contains(name))
      return {{name, times(unit.factor, maps.at(name))}};
    if (name == "speed" && maps.contains("c2"))
      return {{name, times(unit.factor, speed_from(maps.at("c2")).values)}};
    return {};
  };
  ShownMap shown{name,
                 unit.label(symbol(name)),
                 times(unit.factor, quantity.values),
                 times(unit.factor, quantity.sigma),
                 {nodes_of(recovery, dataset.observation), own_of(dataset.truth)}};
  shown.reference.observation.given = own_of(dataset.observation.given);
  return shown;
}

// The panel is faded at unsupported nodes, and where two sigma exceed both the value and the whole map's
// spread, as they often do for a damping.
Panel recovered_panel(const ShownMap& map, const Recovery& recovery) {
  Panel panel{"recovered", map.values};
  const Map bound = map.name == recovery.quantity ? recovery.bound : Map();
  for (const double side : bound) panel.is_bound.push_back(side != 0);
  if (!bound.empty())
    panel.title += std::ranges::min(bound) == 0   ? "; striped: at least"
                   : std::ranges::max(bound) == 0 ? "; striped: at most"
                                                  : "; striped: bounds";
  const Map supported = where_supported(map.values, recovery);
  const double spread = quantile_of(supported, 0.95) - quantile_of(supported, 0.05);
  for (std::size_t i = 0; i < recovery.support.size(); ++i) {
    const double sigma = map.sigma.empty() || (!bound.empty() && bound[i] != 0) ? 0 : map.sigma[i];
    panel.is_faded.push_back(recovery.support[i] < least_support ||
                             2 * sigma > std::max(std::abs(map.values[i]), spread));
  }
  return panel;
}

std::vector<Block> row_of(const ShownMap& map, const Recovery& recovery) {
  const auto labelled = [&](MapGroup group, const std::string& prefix) {
    group.label = prefix + map.label;
    return group;
  };
  const Panel recovered = recovered_panel(map, recovery);
  std::vector<Block> row{labelled(value_maps(map.reference, map.name, {recovered}), "")};
  if (!map.reference.truth.empty())
    row.emplace_back(labelled(
        error_maps(map.reference, map.name, {{"", map.values, recovered.is_faded, recovered.is_bound}}),
        "error in "));
  if (map.sigma.empty()) return row;
  Panel uncertainty{"uncertainty", map.sigma};
  for (std::size_t i = 0; i < recovery.support.size(); ++i)
    uncertainty.is_faded.push_back(recovery.support[i] < least_support ||
                                   (!recovered.is_bound.empty() && recovered.is_bound[i]));
  row.emplace_back(
      maps_on(map.reference.observation, "σ of " + map.label, Palette::magnitude, {uncertainty}));
  return row;
}

void crop(const std::array<std::array<int, 2>, 3>& part, MapGroup& group) {
  const auto& [along_x, along_y, along_z] = part;
  const Grid whole{group.nx, group.ny, 0, 1, 1, 1, group.depth ? group.depth->nz : 1};
  const auto keep = [&](auto& values) {
    if (values.empty()) return;
    const auto all = std::exchange(values, {});
    for (int x = along_x[0]; x < along_x[1]; ++x) {
      for (int y = along_y[0]; y < along_y[1]; ++y) {
        for (int z = along_z[0]; z < along_z[1]; ++z) values.push_back(all[whole.voxel(x, y, z)]);
      }
    }
  };
  for (Panel& panel : group.panels) {
    keep(panel.values);
    keep(panel.is_faded);
    keep(panel.is_bound);
  }
  group.nx = along_x[1] - along_x[0];
  group.ny = along_y[1] - along_y[0];
  group.x_start += along_x[0] * group.dx;
  group.y_start += along_y[0] * group.dy;
  if (!group.depth) return;
  group.depth->nz = along_z[1] - along_z[0];
  group.depth->z_start += along_z[0] * group.depth->dz;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    int& at = group.depth->crossing[axis];
    at = std::clamp(at, part[axis][0], part[axis][1] - 1) - part[axis][0];
  }
}

}  // namespace

std::array<int, 3> crossing_of(const Recovery& recovery) {
  const Grid& grid = recovery.grid;
  std::array<double, 3> place{};
  if (recovery.features.empty()) {
    const Map known =
        recovery.maps.empty() ? Map() : where_supported(recovery.maps.begin()->second, recovery);
    const auto count =
        static_cast<double>(std::ranges::count_if(known, [](double value) { return std::isfinite(value); }));
    if (count == 0) return {grid.nx / 2, grid.ny / 2, grid.nz / 2};
    for (std::size_t i = 0; i < known.size(); ++i) {
      const std::array index = node_indices(grid, i);
      for (std::size_t axis = 0; axis < 3 && std::isfinite(known[i]); ++axis)
        place[axis] += index[axis] / count;
    }
  } else {
    const auto node = [](const Map& nodes, double step, double at) {
      return nodes.size() < 2 ? at / step : (at - nodes[0]) / (nodes[1] - nodes[0]);
    };
    const Feature& strongest = recovery.features.front();
    place = {node(recovery.x, grid.dx, strongest.centre.x), node(recovery.y, grid.dy, strongest.centre.y),
             node(recovery.z, grid.dz, strongest.centre_z)};
  }
  const auto nearest = [](double at, int nodes) {
    return static_cast<int>(std::fmin(std::fmax(std::round(at), 0), nodes - 1));
  };
  return {nearest(place[0], grid.nx), nearest(place[1], grid.ny), nearest(place[2], grid.nz)};
}

Observation nodes_of(const Recovery& recovery, const Observation& observation) {
  Observation nodes{observation.grid, {}, {}, {}, {}};
  nodes.x = observation.x;
  nodes.y = observation.y;
  nodes.z = observation.z;
  nodes.length_unit = recovery.units.contains("x") ? recovery.units.at("x") : observation.length_unit;
  return nodes;
}

std::array<std::array<int, 2>, 3> shown_part_of(const Recovery& recovery) {
  constexpr int least_margin = 3;  // in nodes
  constexpr int over_margin = 20;  // the supported part's length over the margin's
  const Grid& grid = recovery.grid;
  const std::array shape{grid.nx, grid.ny, grid.nz};
  std::array<std::array<int, 2>, 3> part{{{grid.nx, 0}, {grid.ny, 0}, {grid.nz, 0}}};
  const Map known =
      recovery.maps.empty() ? Map() : where_supported(quantities_of(recovery).front().values, recovery);
  for (int node = 0; node < std::ssize(known); ++node) {
    const std::array index = node_indices(grid, node);
    for (std::size_t axis = 0; axis < 3 && std::isfinite(known[node]); ++axis)
      part[axis] = {std::min(part[axis][0], index[axis]), std::max(part[axis][1], index[axis] + 1)};
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto [first, end] = part[axis];
    const int margin = std::max(least_margin, (end - first) / over_margin);
    part[axis] = first < end ? std::array{std::max(first - margin, 0), std::min(end + margin, shape[axis])}
                             : std::array{0, shape[axis]};
  }
  return part;
}

Figure cut_alike(Figure figure, const Recovery& recovery) {
  const auto part = shown_part_of(recovery);
  const std::array<int, 3> crossing =
      recovery.grid.is_volume() ? crossing_of(recovery) : std::array<int, 3>();
  for (auto& row : figure.rows) {
    for (Block& block : row) {
      auto* group = std::get_if<MapGroup>(&block);
      if (group == nullptr) continue;
      if (group->depth) group->depth->crossing = crossing;
      crop(part, *group);
    }
  }
  return figure;
}

TextTable regions_table(const Recovery& recovery) {
  TextTable table{{"region", "size", "fixed by the data"}};
  for (const Region& region : recovery.regions)
    table.rows.push_back({std::to_string(region.label), area_in_words(region.area, recovery),
                          fmt::format("{:.0f}%", 100 * region.supported_share)});
  for (const Quantity& quantity : quantities_of(recovery)) {
    const ShownUnit unit = shown_unit(quantity);
    table.header.push_back(unit.label(symbol(quantity.name)));
    for (std::size_t k = 0; k < table.rows.size(); ++k) {
      const auto of = [&](const auto& means) {
        return means.contains(quantity.name) ? means.at(quantity.name) : NAN;
      };
      const double value = of(recovery.regions[k].values);
      table.rows[k].push_back(std::isnan(value)
                                  ? rounded(value)
                                  : value_in_words(value, of(recovery.regions[k].sigma), {"", unit.factor}));
    }
  }
  return table;
}

Figure maps_figure(const Recovery& recovery, const Dataset& dataset) {
  Figure figure;
  for (const Quantity& quantity : quantities_of(recovery)) {
    figure.rows.push_back(row_of(shown_map(quantity, recovery, dataset), recovery));
    if (figure.rows.size() > 1 || !recovery.grid.is_volume()) continue;
    const MapGroup& leading = std::get<MapGroup>(figure.rows[0][0]);
    figure.rows.push_back({sheet_of(leading, leading.panels.size() - 1)});
  }
  return cut_alike(std::move(figure), recovery);
}

TextTable maps_table(const Recovery& recovery, const Dataset& dataset) {
  TextTable table{{"map", "median", "5th percentile", "95th percentile", "median σ"}};
  if (!dataset.truth.empty()) table.header.emplace_back("RMSE where not given");
  for (const Quantity& quantity : quantities_with_c2(recovery)) {
    const ShownMap map = shown_map(quantity, recovery, dataset);
    auto& row = table.rows.emplace_back(std::vector{map.label});
    for (const double share : {0.5, 0.05, 0.95})
      row.push_back(rounded(quantile_of(where_supported(map.values, recovery), share)));
    row.push_back(rounded(quantile_of(where_supported(map.sigma, recovery), 0.5)));
    const auto scores = score({{map.name, map.values}}, map.reference);
    if (!dataset.truth.empty()) row.push_back(rounded(scores.empty() ? NAN : scores.at(map.name).rmse));
  }
  return table;
}

Plot dispersion_plot(const Recovery& recovery, bool has_markers) {
  const DispersionCurve& fitted = recovery.dispersion;
  const ShownUnit unit = shown_unit(unit_of("frequency", recovery), fitted.frequency.back());
  Plot plot{
      "",         unit.label("frequency"), ShownUnit{unit_of("speed", recovery)}.label("speed"), {}, false,
      has_markers};
  const auto add = [&](const DispersionCurve& curve, const std::string& name) {
    const Map frequencies = times(unit.factor, curve.frequency);
    plot.series.push_back({name + "phase", frequencies, curve.speed, curve.sigma});
    if (!curve.group_speed.empty()) plot.series.push_back({name + "group", frequencies, curve.group_speed});
  };
  add(fitted, "");
  for (std::size_t k = 0; k < recovery.other_modes.size(); ++k)
    add(recovery.other_modes[k], fmt::format("mode {}, ", k + 2));
  return plot;
}

MapGroup local_speed_maps(const Recovery& recovery, const Observation& observation) {
  constexpr std::size_t most_shown = 4;
  const LocalDispersion& local = recovery.local_dispersion;
  const ShownUnit unit = shown_unit(unit_of("frequency", recovery), local.frequency.back());
  const std::size_t shown = std::min(local.frequency.size(), most_shown);
  std::vector<Panel> panels;
  for (std::size_t k = 0; k < shown; ++k) {
    const std::size_t band = (2 * k + 1) * local.frequency.size() / (2 * shown);
    panels.push_back(
        {fmt::format("f = {:.3g}{}", unit.factor * local.frequency[band], unit.suffix()), local.speed[band]});
  }
  return maps_on(nodes_of(recovery, observation), ShownUnit{unit_of("speed", recovery)}.label("speed"),
                 Palette::sequential, panels);
}

}  // namespace sdpinn::figures
