#include "pipelines/leaderboard.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/figures/result_figures.hpp"
#include "common/numerics/quantile.hpp"
#include "common/quantity.hpp"
#include "common/text.hpp"

namespace sdpinn::pipeline {
namespace {

Map map_or_gaps(const Maps& maps, const std::string& name, const Grid& grid) {
  Map map = maps.contains(name) ? maps.at(name) : Map(grid.locations(), NAN);
  std::ranges::replace_if(
      map, [](double value) { return std::isinf(value); }, NAN);
  return map;
}

Map with_gaps_filled(Map map) {
  const double median = median_of(map);
  std::ranges::replace_if(
      map, [](double value) { return std::isnan(value); }, std::isnan(median) ? 0 : median);
  return map;
}

Map divided(Map map, double divisor) {
  for (double& value : map) value /= divisor;
  return map;
}

template <class Figure>
BySeed by_seed(const Entrant& entrant, const Figure& figure) {
  BySeed values;
  for (const auto& [seed, attempt] : entrant.attempts) values[seed] = figure(attempt);
  return values;
}

// Of the samples to which the figure applies.
Map known_values(const BySeed& values) {
  Map known;
  for (const auto& [seed, value] : values) {
    if (!std::isnan(value)) known.push_back(value);
  }
  return known;
}

BySeed errors_of(const Entrant& entrant) {
  return by_seed(entrant, [](const Attempt& attempt) { return attempt.speed.relative_rmse; });
}

std::vector<std::string> line_of(const Entrant& entrant, const Entrant* best) {
  const auto typical = [&](const auto& figure, double factor) {
    const double value = geometric_mean(known_values(by_seed(entrant, figure))).value;
    return std::isnan(value) ? "" : figures::rounded(factor * value);
  };
  const auto percent_of = [&](double Measures::*what) {
    return typical([&](const Attempt& own) { return own.speed.*what; }, 100);
  };
  const auto mean = [&](double Measures::*what) {
    return statistics_of(known_values(by_seed(entrant, [&](const Attempt& own) { return own.speed.*what; })))
        .mean;
  };
  const auto count = [&](const auto& holds) {
    return std::ranges::count_if(entrant.attempts, [&](const auto& entry) { return holds(entry.second); });
  };
  const auto failed = count([](const Attempt& own) { return !own.has_map; });
  const double similarity = mean(&Measures::ssim), covered = mean(&Measures::within_2_sigma);
  const bool judges = count([](const Attempt& own) { return own.status != Status::unknown; }) > 0;
  return {
      entrant.name,
      fmt::format("{}{}", entrant.attempts.size(), failed > 0 ? fmt::format(", {} with no map", failed) : ""),
      geometric_mean(known_values(errors_of(entrant))).text(100),
      best == nullptr || best == &entrant ? "" : paired_ratio(errors_of(entrant), errors_of(*best)).text(),
      percent_of(&Measures::inner_rmse),
      percent_of(&Measures::rmse_off_edges),
      percent_of(&Measures::mae),
      percent_of(&Measures::crps),
      std::isnan(similarity) ? "" : fmt::format("{:.3f}", similarity),
      std::isnan(covered) ? "" : fmt::format("{:.0f}%", 100 * covered),
      judges ? std::to_string(count([](const Attempt& own) { return own.status == Status::explained; })) : "",
      typical([](const Attempt& own) { return own.alpha_rmse; }, 1),
      typical([](const Attempt& own) { return own.cpu_seconds; }, 1)};
}

}  // namespace

const char* const leaderboard_legend =
    "Errors are of the speed, in percent, as geometric means over the samples. Brackets hold 95% confidence "
    "intervals, and the ratio to the best method is paired sample by sample.";

Attempt score_attempt(const Recovery& recovery, const Dataset& dataset, bool is_bound) {
  const Grid& grid = dataset.observation.grid;
  const Map c2 = map_or_gaps(recovery.maps, "c2", grid);
  const Quantity found = speed_from(c2, map_or_gaps(recovery.sigma, "c2", grid));
  const Map true_speed = speed_from(map_or_gaps(dataset.truth, "c2", grid)).values;
  const double usual = median_of(true_speed);
  Dataset of_speed{{grid, {}, {{"speed", map_or_gaps(dataset.observation.given, "c2", grid)}}, {}, {}},
                   {{"speed", divided(true_speed, usual)}}};
  Recovery estimate, uniform, damping;
  estimate.maps["speed"] = divided(with_gaps_filled(found.values), usual);
  if (recovery.sigma.contains("c2")) estimate.sigma["speed"] = divided(found.sigma, usual);
  uniform.maps["speed"].assign(grid.locations(), 1);
  if (recovery.maps.contains("alpha"))
    damping.maps["alpha"] = with_gaps_filled(map_or_gaps(recovery.maps, "alpha", grid));
  const auto time = recovery.findings.find("cpu_seconds");
  return {(is_bound ? measure_bound : measure)("speed", estimate, of_speed),
          measure("alpha", damping, dataset).rmse,
          measure("speed", uniform, of_speed).relative_rmse,
          time == recovery.findings.end() ? NAN : parse_number(time->second).value_or(NAN),
          recovery.status,
          !std::isnan(median_of(c2))};
}

figures::TextTable leaderboard(std::vector<Entrant> entrants) {
  std::erase_if(entrants, [](const Entrant& entrant) { return known_values(errors_of(entrant)).empty(); });
  std::ranges::stable_sort(entrants, {}, [](const Entrant& entrant) {
    return std::pair(!entrant.is_bound, geometric_mean(known_values(errors_of(entrant))).value);
  });
  figures::TextTable table{{"method", "samples", "RMS error", "over the best", "four nodes in", "off edges",
                            "MAE", "CRPS", "SSIM", "within 2σ", "explained", "RMSE of α", "CPU seconds"},
                           {},
                           1};
  const auto best = std::ranges::find(entrants, false, &Entrant::is_bound);
  BySeed uniform;
  for (const Entrant& entrant : entrants) {
    table.rows.push_back(line_of(entrant, best == entrants.end() ? nullptr : &*best));
    uniform.merge(by_seed(entrant, [](const Attempt& attempt) { return attempt.uniform_error; }));
  }
  if (entrants.empty()) return table;
  table.rows.push_back({"(the true median everywhere)", std::to_string(uniform.size()),
                        geometric_mean(known_values(uniform)).text(100)});
  table.rows.back().resize(table.header.size());
  table.drop_empty_columns();
  return table;
}

}  // namespace sdpinn::pipeline
