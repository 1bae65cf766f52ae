#include "pipelines/results.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "common/laws/medium.hpp"
#include "common/mask.hpp"
#include "common/median.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "pipelines/inclusions.hpp"

namespace sdpinn::pipeline {
namespace {

bool on_rim(const Grid& grid, std::size_t location) {
  const auto is_end = [](std::size_t node, std::size_t nodes) {
    return nodes > 1 && (node == 0 || node == nodes - 1);
  };
  return is_end(location / grid.nz / grid.ny, grid.nx) || is_end(location / grid.nz % grid.ny, grid.ny) ||
         is_end(location % grid.nz, grid.nz);
}

// A speed that is negative or imaginary counts as zero.
Measures with_speed(Measures measures, const Map& c2, const Map& truth, const Map& given) {
  constexpr double defect_contrast = 0.1;
  Map speeds, true_speeds;
  for (std::size_t i = 0; i < c2.size(); ++i) {
    if (std::isnan(c2[i]) || !(truth[i] > 0) || (!given.empty() && std::isfinite(given[i]))) continue;
    speeds.push_back(std::sqrt(std::max(c2[i], 0.0)));
    true_speeds.push_back(std::sqrt(truth[i]));
  }
  const double usual = statistics_of(speeds).median, true_usual = statistics_of(true_speeds).median;
  Map squares, in_defect, alarms;
  for (std::size_t i = 0; i < speeds.size(); ++i) {
    squares.push_back(std::pow(speeds[i] / true_speeds[i] - 1, 2));
    if (std::abs(true_speeds[i] / true_usual - 1) > defect_contrast) {
      in_defect.push_back(squares.back());
    } else {
      alarms.push_back(std::abs(speeds[i] - usual) < defect_contrast * usual ? 0 : 1);
    }
  }
  measures.speed_error = std::sqrt(statistics_of(squares).mean);
  measures.defect_error = std::sqrt(statistics_of(in_defect).mean);
  measures.false_alarms = statistics_of(alarms).mean;
  return measures;
}

// For the tables: which solver the default took.
std::string stencil_of(const Cell& cell, const Recovery& recovery) {
  const std::string& method = cell.call.method->use;
  if (method != "refined" && method != "waveform") return "";
  if (recovery.source == MapSource::spectral) return "spectral fit";
  if (recovery.source == MapSource::direct) return "direct fit";
  if (recovery.sigma.empty()) return "network";
  const std::optional<double> order = parse_number(recovery.options.at("refinement.stencil"));
  const std::string name =
      order ? stencil_name(static_cast<int>(*order), recovery.grid.is_line()) : "by tile";
  return recovery.source == MapSource::network ? name + " (network's maps kept)" : name;
}

Run score_run(const Cell& cell, const MediumSource& medium, const Dataset& dataset) {
  Recovery recovery = read_result(cell.file);
  Run run{cell, {}, NAN, NAN, stencil_of(cell, recovery), recovery.warnings};
  run.seconds = std::strtod(recovery.findings["seconds"].c_str(), nullptr);
  run.cpu_seconds = std::strtod(recovery.findings["cpu_seconds"].c_str(), nullptr);
  for (const auto& name : coefficients_of(*cell.row)) run.maps[name] = measure(name, recovery, dataset);
  run.inclusions = inclusion_values(medium, cell.call.seed, recovery, dataset);
  return run;
}

}  // namespace

Measures measure(const std::string& coefficient, const Recovery& recovery, const Dataset& dataset) {
  if (!recovery.maps.contains(coefficient) || !dataset.truth.contains(coefficient)) return {};
  const Map &map = recovery.maps.at(coefficient), &truth = dataset.truth.at(coefficient);
  const Score total = score({{coefficient, map}}, dataset).at(coefficient);
  const Maps& given = dataset.observation.given;
  Map interior = map, sigmas, shares;
  double covered = 0, judged = 0, interior_missing = 0, not_given = 0;
  bool only_rim_missing = true;
  for (std::size_t i = 0; i < map.size(); ++i) {
    const bool rim = on_rim(dataset.observation.grid, i);
    if (rim) interior[i] = NAN;
    if (given.contains(coefficient) && std::isfinite(given.at(coefficient)[i])) continue;
    if (std::isnan(truth[i])) continue;
    ++not_given;
    const double error = std::abs(map[i] - truth[i]);
    if (!std::isnan(error)) shares.push_back(truth[i] == 0 ? NAN : std::pow(error / truth[i], 2));
    interior_missing += !rim && !std::isfinite(map[i]) ? 1 : 0;
    only_rim_missing = only_rim_missing && std::isnan(error) == rim;
    if (std::isnan(error) || !recovery.sigma.contains(coefficient)) continue;
    if (!recovery.support.empty() && recovery.support[i] < least_support) continue;
    ++judged;
    const double sigma = recovery.sigma.at(coefficient)[i];
    if (!std::isnan(sigma)) sigmas.push_back(sigma);
    if (error <= 2 * sigma) ++covered;
  }
  // Rounding leaves a constant map a tiny deviation.
  const double truth_sd = total.truth_sd > 1e-9 * std::abs(median_of(truth)) ? total.truth_sd : NAN;
  const Measures measures{.rmse = total.rmse,
                          .relative_rmse = std::sqrt(statistics_of(shares).mean),
                          .truth_sd = truth_sd,
                          .share_of_sd = total.rmse / truth_sd,
                          .interior_rmse = score({{coefficient, interior}}, dataset).at(coefficient).rmse,
                          .within_2_sigma = sigmas.empty() ? NAN : covered / judged,
                          .sigma_over_rmse = statistics_of(sigmas).median / total.rmse,
                          .scored = static_cast<double>(total.scored),
                          .not_given = not_given,
                          .interior_missing = interior_missing,
                          .rim_left_out = only_rim_missing && static_cast<double>(total.scored) < not_given};
  if (coefficient != "c2") return measures;
  return with_speed(measures, map, truth, given.contains(coefficient) ? given.at(coefficient) : Map());
}

Statistics statistics_of(std::vector<double> values) {
  if (values.empty() || std::ranges::any_of(values, [](double value) { return std::isnan(value); }))
    return {};
  std::ranges::sort(values);
  const std::size_t count = values.size();
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {.mean = mean,
          .median = (values[count / 2] + values[(count - 1) / 2]) / 2,
          .low = values.front(),
          .high = values.back(),
          .sd = count > 1 ? std::sqrt(squares / (count - 1)) : NAN};
}

Statistics Outcome::over_seeds(const std::string& coefficient, double Measures::*what) const {
  std::vector<double> values;
  for (const Run& run : runs) {
    if (run.maps.contains(coefficient)) values.push_back(run.maps.at(coefficient).*what);
  }
  return statistics_of(values);
}

const Outcome& Results::of(const Row& row, const std::string& method) const {
  static const Outcome none;
  const auto found = outcomes.find({&row, method});
  return found == outcomes.end() ? none : found->second;
}

double Results::centre(const Statistics& statistics) const {
  return study.statistic == "median" ? statistics.median : statistics.mean;
}

Results collect_results(const Study& study, const std::vector<Cell>& cells, Inputs& inputs) {
  Results results{study};
  std::set<std::filesystem::path> all, finished;
  for (const Cell& cell : cells) {
    Outcome& outcome = results.outcomes[{cell.row, cell.call.method->name}];
    ++outcome.planned;
    all.insert(cell.file);
    std::string failure = failure_of(cell);
    if (cell.finished()) {
      const Dataset dataset = inputs.observed(*cell.row, cell.call.seed);
      try {
        outcome.runs.push_back(score_run(cell, study.media.at(cell.row->medium), dataset));
        finished.insert(cell.file);
        continue;
      } catch (const InputError& error) {
        failure = std::string("its kept result is damaged; delete it to run the cell again: ") + error.what();
      }
    }
    if (failure.empty()) continue;
    ++outcome.failed;
    results.failures[cell.file] = cell.label() + ": " + failure;
  }
  results.cells = all.size();
  results.finished = finished.size();
  return results;
}

std::vector<std::string> coefficients_of(const Row& row) {
  if (row.is_body) return {row.quantity, laws::loss_modulus, "c2"};
  std::vector<std::string> names;
  for (const Term& term : load_equation(row.equation).terms) names.push_back(term.name);
  if (!row.quantity.empty()) names.insert(names.begin(), row.quantity);
  return names;
}

std::vector<std::string> methods_of(const Table& table) {
  std::vector<std::string> methods;
  for (const Row& row : table.rows) {
    for (const auto& name : row.methods) {
      if (std::ranges::count(methods, name) == 0) methods.push_back(name);
    }
  }
  return methods;
}

}  // namespace sdpinn::pipeline
