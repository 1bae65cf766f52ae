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

Names without(Names axes, const Names& dropped) {
  std::erase_if(axes, [&](const auto& axis) { return std::ranges::count(dropped, axis) > 0; });
  return axes;
}

Figure in_lines(const std::vector<Block>& blocks, std::size_t to_a_line) {
  Figure figure;
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    if (i % to_a_line == 0) figure.rows.emplace_back();
    figure.rows.back().push_back(blocks[i]);
  }
  return figure;
}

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

// A coefficient's name may be any text.
std::string file_word(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '_');
  return text;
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

// The rows that are drawn, by medium, in the table's order.
std::vector<std::vector<const Row*>> drawn_rows(const Table& table) {
  std::vector<std::vector<const Row*>> groups;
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

Series error_series(const Results& results, const Table& table, std::vector<const Row*> rows,
                    const std::string& method, const std::string& coefficient) {
  const auto x_of = [&](const Row* row) {
    if (table.plot == "sensors") return results.sensors_of(*row).first;
    if (table.plot == "frequency") return *row->frequency;
    return 100 * (table.plot == "noise" ? row->observe.noise : row->observe.measured);
  };
  std::erase_if(rows, [&](const Row* row) { return std::isnan(x_of(row)); });
  std::ranges::sort(rows, {}, x_of);
  Series series{
      method, {}, {}, {}, static_cast<int>(results.study.method(method) - results.study.methods.data())};
  for (const Row* row : rows) {
    const Statistics rmse = results.of(*row, method).over_seeds(coefficient);
    series.x.push_back(x_of(row));
    series.y.push_back(results.centre(rmse));
    series.spread.push_back(rmse.sd);
  }
  return series;
}

// The RMSE of the best constant map: a method above this line has found nothing.
Series constant_map_series(const Results& results, const Row& row, const Series& like,
                           const std::string& coefficient) {
  double sd = NAN;
  for (const auto& method : row.methods) {
    sd = std::fmax(sd, results.centre(results.of(row, method).over_seeds(coefficient, &Measures::truth_sd)));
  }
  return {.label = "map's sd", .x = like.x, .y = Map(like.x.size(), sd), .reference = true};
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

std::vector<NamedFigure> defect_plots(const Results& results, const Table& table) {
  const Names others = without(varying_axes(table), {"medium"});
  std::map<std::string, std::map<double, const Row*>> groups;
  for (const Row& row : table.rows) {
    if (const double size = *results.study.media.at(row.medium).defect_size; size > 0)
      groups[label_of(row, others)][size] = &row;
  }
  std::vector<Block> plots;
  for (const auto& [title, rows] : groups) {
    Plot plot{title, "the defect's diameter, in wavelengths", "error of the speed within it, %", {}, true,
              true};
    for (const auto& method : methods_of(table)) {
      Series series{
          method, {}, {}, {}, static_cast<int>(results.study.method(method) - results.study.methods.data())};
      for (const auto& [size, row] : rows) {
        series.x.push_back(size);
        series.y.push_back(
            100 * results.centre(results.of(*row, method).over_seeds("c2", &Measures::defect_error)));
      }
      if (std::ranges::any_of(series.y, [](double y) { return y > 0; }))
        plot.series.push_back(std::move(series));
    }
    if (!plot.series.empty()) plots.emplace_back(plot);
  }
  if (plots.empty()) return {};
  return {{"defect", "The RMS error of the speed over the defect's own locations, against its size.",
           in_lines(plots, 3)}};
}

std::vector<NamedFigure> inclusion_plots(const Results& results, const Table& table) {
  std::vector<Block> plots;
  for (const Row& row : table.rows) {
    Plot plot{label_of(row, varying_axes(table)),
              "the inclusion's radius, mm",
              "recovered, % of its modulus",
              {},
              false,
              true};
    for (const auto& method : row.methods) {
      const Outcome& outcome = results.of(row, method);
      std::multimap<double, double> shares;
      for (std::size_t k = 0; !outcome.runs.empty() && k < outcome.runs[0].inclusions.size(); ++k) {
        const InclusionValue value = inclusion_over_seeds(results, outcome, k);
        shares.emplace(1e3 * value.radius, 100 * value.recovered / value.truth);
      }
      Series series{
          method, {}, {}, {}, static_cast<int>(results.study.method(method) - results.study.methods.data())};
      for (const auto& [radius, share] : shares) {
        series.x.push_back(radius);
        series.y.push_back(share);
      }
      if (std::ranges::any_of(series.y, [](double y) { return y > 0; }))
        plot.series.push_back(std::move(series));
    }
    if (plot.series.empty()) continue;
    const Map radii = plot.series[0].x;
    plot.series.push_back({.label = "truth", .x = radii, .y = Map(radii.size(), 100), .reference = true});
    plots.emplace_back(plot);
  }
  if (plots.empty()) return {};
  return {{"inclusions", "The median of the storage modulus within each inclusion, against its size.",
           in_lines(plots, 3)}};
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

}  // namespace

std::vector<NamedFigure> error_plots(const Results& results, const Table& table) {
  if (table.plot.empty()) return {};
  if (table.plot == "defect_size") return defect_plots(results, table);
  if (table.plot == "inclusion_size") return inclusion_plots(results, table);
  const Names others = without(varying_axes(table), {table.plot});
  Names titles;
  std::map<std::string, std::vector<const Row*>> groups;
  for (const Row& row : table.rows) {
    if (!groups.contains(label_of(row, others))) titles.push_back(label_of(row, others));
    groups[label_of(row, others)].push_back(&row);
  }
  const std::string x_label = table.plot == "noise"      ? "noise, % of the field's standard deviation"
                              : table.plot == "measured" ? "locations measured, %"
                                                         : table.plot;
  std::map<std::string, std::vector<Block>> plots;
  for (const auto& title : titles) {
    for (const auto& name : coefficients_of(*groups[title][0])) {
      Plot plot{title, x_label, "RMSE of " + symbol(name), {}, true, true};
      for (const auto& method : methods_of(table)) {
        Series series = error_series(results, table, groups[title], method, name);
        if (std::ranges::any_of(series.y, [](double y) { return y > 0; }))
          plot.series.push_back(std::move(series));
      }
      if (plot.series.empty()) continue;
      plot.series.push_back(constant_map_series(results, *groups[title][0], plot.series[0], name));
      plots[name].emplace_back(plot);
    }
  }
  std::vector<NamedFigure> named;
  named.reserve(plots.size());
  for (const auto& [name, blocks] : plots) {
    named.push_back(
        {"rmse-" + file_word(name),
         fmt::format(
             "RMSE of {}: the {} over seeds, with their spread shaded where there are several. "
             "The grey line is the true map's standard deviation, which the best constant map would score.",
             symbol(name), results.study.statistic),
         in_lines(blocks, 3)});
  }
  return named;
}

std::vector<NamedFigure> input_figures(const Results& results, const Table& table, Inputs& inputs) {
  const Names axes = without(varying_axes(table), {"rank", "medium"});
  std::vector<MapGroup> frames;
  std::vector<Block> given;
  for (const auto& rows : drawn_rows(table)) {
    std::set<std::string> observations, patterns;
    std::vector<Panel> panels, given_panels;
    Dataset dataset;
    int frame = -1;
    const std::string name = coefficients_of(*rows[0])[0];
    for (const Row* row : rows) {
      const std::uint64_t seed = shown_seed(results, table, *row);
      if (!observations.insert(inputs.identity(*row, seed)).second) continue;
      dataset = inputs.observed(*row, seed);
      const Observation& observation = dataset.observation;
      if (frame < 0) frame = shown_frame(observation);
      panels.push_back(
          {axes.empty() ? row->medium : short_label(*row, axes), measured_frame(observation, frame)});
      if (observation.given.contains(name) && patterns.insert(row->observe.given).second) {
        given_panels.push_back({"given " + row->observe.given, observation.given.at(name)});
      }
    }
    const std::string label =
        (axes.empty() ? "" : rows[0]->medium + ": ") + frame_label(dataset.observation, frame);
    frames.push_back(maps_on(dataset.observation, label, Palette::diverging, panels));
    if (given_panels.empty()) continue;
    MapGroup group = value_maps(dataset, name, given_panels);
    group.panels[0].title = rows[0]->medium;
    given.emplace_back(group);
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
  for (const auto& rows : drawn_rows(table)) {
    std::map<std::string, std::vector<Panel>> panels;
    std::set<std::string> labels;
    for (const Row* row : rows) {
      const auto recovery = shown_result(results, table, *row, method);
      if (!recovery || !labels.insert(label_of(*row, axes)).second) continue;
      for (const auto& [name, map] : is_bound ? recovery->sigma : recovery->maps)
        panels[name].push_back({short_label(*row, axes), map});
    }
    if (labels.size() < 2) continue;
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

std::vector<NamedFigure> row_figures(const Results& results, const Table& table, const Row& row,
                                     Inputs& inputs) {
  const std::uint64_t seed = shown_seed(results, table, row);
  const Dataset dataset = inputs.observed(row, seed);
  const Observation& observation = dataset.observation;
  const int frame = shown_frame(observation);
  std::vector<Recovery> recoveries;
  std::vector<Panel> fields{{"measured", measured_frame(observation, frame)}};
  MapGroup field_maps = maps_on(observation, frame_label(observation, frame), Palette::diverging, fields);
  field_maps.range = colour_range(field_maps);
  std::vector<Block> losses;
  for (const auto& method : row.methods) {
    auto recovery = shown_result(results, table, row, method);
    const Names& chosen = results.study.figures.methods;
    if (!recovery || (!chosen.empty() && std::ranges::count(chosen, method) == 0)) continue;
    recovery->method = method;
    if (!recovery->u.empty()) {
      const std::string when = fmt::format(", t = {:.4g}", recovery->first_frame * observation.grid.dt);
      field_maps.panels.push_back({method + (recovery->first_frame == frame ? "" : when), recovery->u});
    }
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
