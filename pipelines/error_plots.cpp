#include "pipelines/error_plots.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/figures/result_figures.hpp"
#include "pipelines/inclusions.hpp"

namespace sdpinn::pipeline {
namespace {

using namespace figures;
using Names = std::vector<std::string>;

// Empty. A method has the same style in every plot.
Series series_of(const Study& study, const std::string& method) {
  return {method, {}, {}, {}, static_cast<int>(study.method(method) - study.methods.data())};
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
  Series series = series_of(results.study, method);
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
      Series series = series_of(results.study, method);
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
      Series series = series_of(results.study, method);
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

}  // namespace sdpinn::pipeline
