#include "pipelines/study_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "common/figures/result_figures.hpp"
#include "pipelines/inclusions.hpp"

namespace sdpinn::pipeline {
namespace {

using namespace figures;
using Names = std::vector<std::string>;

// Long groups are broken into lines of equal length on one scale.
void add_wrapped(Figure& figure, MapGroup group) {
  const std::vector<Panel> panels = group.panels;
  const std::size_t most = group.depth ? 4 : 6, lines = (panels.size() + most - 1) / most,
                    length = (panels.size() + lines - 1) / lines;
  group.range = colour_range(group);
  for (std::size_t first = 0; first < panels.size(); first += length) {
    group.panels.assign(panels.begin() + first, panels.begin() + std::min(first + length, panels.size()));
    group.panels.resize(length);
    figure.rows.push_back({group});
  }
}

std::uint64_t shown_seed(const Results& results, const Table& table, const Row& row) {
  return row.methods.empty() ? table.seeds[0] : seeds_of(table, *results.study.method(row.methods[0]))[0];
}

// Only a result for the seed shown: the others had another observation, and perhaps another medium.
std::optional<Recovery> shown_result(const Results& results, const Table& table, const Row& row,
                                     const std::string& method) {
  for (const Run& run : results.of(row, method).runs) {
    if (run.cell.call.seed == shown_seed(results, table, row)) return read_result(run.cell.file);
  }
  return {};
}

using Rows = std::vector<const Row*>;

// Those that are drawn, by medium, in the table's order.
std::vector<Rows> drawn_rows(const Table& table) {
  std::vector<Rows> groups;
  for (const Row& row : table.rows) {
    if (!row.figures) continue;
    const auto same =
        std::ranges::find_if(groups, [&](const auto& rows) { return rows[0]->medium == row.medium; });
    (same == groups.end() ? groups.emplace_back() : *same).push_back(&row);
  }
  return groups;
}

// Short enough for a panel: the caption names the axes.
std::string short_label(const Row& row, const Names& axes) {
  Names values;
  for (const auto& axis : axes) values.push_back(axes_of(row).at(axis));
  return axes.size() < 3 ? label_of(row, axes) : fmt::format("{}", fmt::join(values, " | "));
}

// A bound has only its sigma to show.
Figure comparison(const Study& study, const Dataset& dataset, const std::string& name,
                  const std::vector<Recovery>& recoveries) {
  std::vector<Panel> maps, sigmas{{}}, bounds;
  for (const Recovery& recovery : recoveries) {
    if (!recovery.maps.contains(name)) continue;
    const Panel sigma{recovery.method, recovery.sigma.contains(name) ? recovery.sigma.at(name) : Map{}};
    const bool is_bound = study.method(recovery.method)->is_bound();
    (is_bound ? bounds : sigmas).push_back(sigma);
    if (!is_bound) maps.push_back({recovery.method, recovery.maps.at(name)});
  }
  if ((maps.empty() && bounds.empty()) || !dataset.truth.contains(name)) return {};
  if (!bounds.empty()) sigmas.front() = bounds.front();
  const auto shows = [&](const char* panel) { return std::ranges::count(study.figures.panels, panel) > 0; };
  Figure figure;
  if (shows("maps")) figure.rows.push_back({value_maps(dataset, name, maps)});
  maps.insert(maps.begin(), Panel{});
  if (shows("errors") && maps.size() > 1) figure.rows.push_back({error_maps(dataset, name, maps)});
  while (!sigmas.empty() && sigmas.back().values.empty()) sigmas.pop_back();
  if (shows("sigma") && !sigmas.empty()) figure.rows.push_back({sigma_maps(dataset, name, sigmas)});
  return figure;
}

// A body is cut through its first inclusion, and any other volume through its middle.
Figure cut_through_inclusion(Figure figure, const MediumSource& medium, std::uint64_t seed) {
  if (!medium.has_inclusions()) return figure;
  const std::array crossing = first_inclusion_voxel(medium, seed);
  for (std::vector<Block>& row : figure.rows) {
    for (Block& block : row) {
      if (auto* group = std::get_if<MapGroup>(&block); group != nullptr && group->depth)
        group->depth->crossing = crossing;
    }
  }
  return figure;
}

std::string frame_label(const Observation& observation, int frame) {
  const char* component = observation.components > 1 ? "u along x" : "u";
  return observation.u.empty() ? fmt::format("{}, real part", component)
                               : fmt::format("{} at t = {:.4g}", component, frame * observation.grid.dt);
}

struct InputMaps {
  MapGroup frames;                // one for each observation
  std::optional<MapGroup> given;  // the truth, and each pattern
};

// The rows share a medium, and `axes` are those that label them.
InputMaps input_maps(const Results& results, const Table& table, const Rows& rows, const Names& axes,
                     Inputs& inputs) {
  std::set<std::string> observations, patterns;
  std::vector<Panel> frames, given;
  Dataset dataset;
  int frame = -1;
  const std::string name = coefficients_of(*rows[0])[0];
  for (const Row* row : rows) {
    const std::uint64_t seed = shown_seed(results, table, *row);
    if (!observations.insert(inputs.identity(*row, seed)).second) continue;
    dataset = inputs.observed(*row, seed);
    const Observation& observation = dataset.observation;
    if (frame < 0) frame = shown_frame(observation);
    frames.push_back(
        {axes.empty() ? row->medium : short_label(*row, axes), measured_frame(observation, frame)});
    if (observation.given.contains(name) && patterns.insert(row->observe.given).second)
      given.push_back({"given " + row->observe.given, observation.given.at(name)});
  }
  const std::string label =
      (axes.empty() ? "" : rows[0]->medium + ": ") + frame_label(dataset.observation, frame);
  InputMaps maps{maps_on(dataset.observation, label, Palette::diverging, frames), {}};
  if (given.empty()) return maps;
  maps.given = value_maps(dataset, name, given);
  maps.given->panels[0].title = rows[0]->medium;
  return maps;
}

using Panels = std::map<std::string, std::vector<Panel>>;  // by coefficient

// One panel for each row that has a result and a label of its own. A bound has only its sigma to show.
Panels method_panels(const Results& results, const Table& table, const Rows& rows, const Names& axes,
                     const std::string& method) {
  Panels panels;
  std::set<std::string> labels;
  for (const Row* row : rows) {
    const auto recovery = shown_result(results, table, *row, method);
    if (!recovery || !labels.insert(label_of(*row, axes)).second) continue;
    for (const auto& [name, map] :
         results.study.method(method)->is_bound() ? recovery->sigma : recovery->maps)
      panels[name].push_back({axes.empty() ? method : short_label(*row, axes), map});
  }
  return panels;
}

// A measured frame, on whose scale the methods' reconstructions are drawn.
MapGroup measured_field(const Observation& observation) {
  const int frame = shown_frame(observation);
  MapGroup group = maps_on(observation, frame_label(observation, frame), Palette::diverging,
                           {{"measured", measured_frame(observation, frame)}});
  group.range = colour_range(group);
  return group;
}

void add_reconstruction(const std::string& method, const Recovery& recovery, const Observation& observation,
                        MapGroup& fields) {
  if (recovery.u.empty()) return;
  const std::string when = fmt::format(", t = {:.4g}", recovery.first_frame * observation.grid.dt);
  fields.panels.push_back(
      {method + (recovery.first_frame == shown_frame(observation) ? "" : when), recovery.u});
}

// Those on which these rows differ.
Names labelling_axes(const Rows& rows) {
  Table chosen;
  for (const Row* row : rows) chosen.rows.push_back(*row);
  return varying_axes(chosen);
}

}  // namespace

std::vector<NamedFigure> input_figures(const Results& results, const Table& table, Inputs& inputs) {
  const Names axes = without(varying_axes(table), {"rank", "medium"});
  std::vector<MapGroup> frames;
  std::vector<Block> given;
  for (const Rows& rows : drawn_rows(table)) {
    const InputMaps maps = input_maps(results, table, rows, axes, inputs);
    frames.push_back(maps.frames);
    if (maps.given) given.emplace_back(*maps.given);
  }
  if (frames.empty()) return {};
  Figure figure = axes.empty() ? in_lines({frames.begin(), frames.end()}, 3) : Figure{};
  for (std::size_t i = 0; i < frames.size() && !axes.empty(); ++i) add_wrapped(figure, frames[i]);
  std::vector<NamedFigure> named{{"frames", "A frame of what the methods see. Grey: not measured.", figure}};
  if (!given.empty()) {
    named.push_back({"given", "The true map, and the locations at which the coefficients are given.",
                     in_lines(given, 2)});
  }
  return named;
}

std::vector<NamedFigure> method_figures(const Results& results, const Table& table, const std::string& method,
                                        Inputs& inputs) {
  const Names axes =
      without(varying_axes(table), {"medium", results.study.method(method)->ranked ? "" : "rank"});
  const bool is_bound = results.study.method(method)->is_bound();
  std::vector<NamedFigure> named;
  for (const Rows& rows : drawn_rows(table)) {
    const Panels panels = method_panels(results, table, rows, axes, method);
    if (std::ranges::none_of(panels, [](const auto& own) { return own.second.size() > 1; })) continue;
    const std::uint64_t seed = shown_seed(results, table, *rows[0]);
    const Dataset dataset = inputs.observed(*rows[0], seed);
    Figure figure;
    for (const auto& [name, maps] : panels)
      add_wrapped(figure, (is_bound ? sigma_maps : value_maps)(dataset, name, maps));
    named.push_back(
        {rows[0]->medium + "-" + method,
         fmt::format("The maps of {} on {}, by {}.", method, rows[0]->medium, fmt::join(axes, " | ")),
         cut_through_inclusion(figure, results.study.media.at(rows[0]->medium), seed)});
  }
  return named;
}

Figure draw(const Results& results, const ChosenFigure& chosen, Inputs& inputs) {
  using enum ChosenFigure::Part;
  if (chosen.parts.empty()) return {};
  const Table& table = *results.study.table(chosen.table);
  Rows rows;
  for (const std::size_t index : chosen.rows) rows.push_back(&table.rows[index]);
  const Names axes = labelling_axes(rows);
  const std::uint64_t seed = shown_seed(results, table, *rows[0]);
  const Dataset dataset = inputs.observed(*rows[0], seed);
  const InputMaps seen = input_maps(results, table, rows, without(axes, {"rank"}), inputs);
  const std::optional<Recovery> first = shown_result(results, table, *rows[0], chosen.method);
  Figure figure;
  for (const ChosenFigure::Part part : chosen.parts) {
    if (part == frames) add_wrapped(figure, seen.frames);
    if (part == given && seen.given) add_wrapped(figure, *seen.given);
    if (part == field && first) {
      MapGroup fields = measured_field(dataset.observation);
      add_reconstruction(chosen.method, *first, dataset.observation, fields);
      add_wrapped(figure, fields);
    }
    if (part != maps) continue;
    Panels panels =
        chosen.method.empty() ? Panels() : method_panels(results, table, rows, axes, chosen.method);
    for (const std::string& name : chosen.coefficients) {
      // One result alone is shown with the stages that led to it.
      if (first && rows.size() == 1) {
        for (const auto& [stage, earlier] : first->stages) {
          if (earlier.contains(name)) panels[name].insert(panels[name].begin(), {stage, earlier.at(name)});
        }
      }
      if (const MapGroup group = value_maps(dataset, name, panels[name]); !group.panels.empty())
        add_wrapped(figure, group);
    }
  }
  return cut_through_inclusion(figure, results.study.media.at(rows[0]->medium), seed);
}

std::vector<NamedFigure> row_figures(const Results& results, const Table& table, const Row& row,
                                     Inputs& inputs) {
  const std::uint64_t seed = shown_seed(results, table, row);
  const Dataset dataset = inputs.observed(row, seed);
  const Observation& observation = dataset.observation;
  std::vector<Recovery> recoveries;
  MapGroup field_maps = measured_field(observation);
  std::vector<Block> losses;
  for (const auto& method : row.methods) {
    auto recovery = shown_result(results, table, row, method);
    const Names& chosen = results.study.figures.methods;
    if (!recovery || (!chosen.empty() && std::ranges::count(chosen, method) == 0)) continue;
    recovery->method = method;
    add_reconstruction(method, *recovery, observation, field_maps);
    // The other fits keep no losses, and a network is trained beside them.
    const std::string title =
        recovery->source == MapSource::network ? method : "the network beside " + method;
    if (Plot plot = loss_plot(title, recovery->history); !plot.series.empty())
      losses.emplace_back(std::move(plot));
    recoveries.push_back(*std::move(recovery));
  }
  const std::string prefix = fmt::format("row{}-", &row - table.rows.data() + 1);
  const std::string where = results.study.media.at(row.medium).split
                                ? row.medium
                                : label_of(row, without(axis_names, {row.rank.empty() ? "rank" : ""}));
  std::vector<NamedFigure> named;
  for (const auto& name : coefficients_of(row)) {
    Figure figure = comparison(results.study, dataset, name, recoveries);
    if (figure.rows.empty()) continue;
    named.push_back({prefix + file_word(name),
                     fmt::format("The maps of {}; an error's title has its RMSE. Medium {}, seed {}.",
                                 symbol(name), where, seed),
                     cut_through_inclusion(std::move(figure), results.study.media.at(row.medium), seed),
                     name});
  }
  if (field_maps.panels.size() > 1) {
    named.push_back(
        {prefix + "field", "A measured frame, and the methods' reconstructions of it.", {{{field_maps}}}});
  }
  if (!losses.empty())
    named.push_back({prefix + "losses", "The losses during each fit.", in_lines(losses, 3)});
  return named;
}

}  // namespace sdpinn::pipeline
