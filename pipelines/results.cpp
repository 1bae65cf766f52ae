#include "pipelines/results.hpp"

#include <algorithm>
#include <set>

#include "common/medium/stated_medium.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "pipelines/inclusions.hpp"

namespace sdpinn::pipeline {
namespace {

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

Run score_run(const Cell& cell, Recovery recovery, const MediumSource& medium, const Dataset& dataset) {
  Run run{cell, {}, NAN, NAN, stencil_of(cell, recovery), recovery.warnings};
  run.seconds = std::strtod(recovery.findings["seconds"].c_str(), nullptr);
  run.cpu_seconds = std::strtod(recovery.findings["cpu_seconds"].c_str(), nullptr);
  for (const auto& name : coefficients_of(*cell.row))
    run.maps[name] = (cell.call.method->is_bound() ? measure_bound : measure)(name, recovery, dataset);
  run.status = recovery.status;
  run.inclusions = inclusion_values(medium, cell.call.seed, recovery, dataset);
  return run;
}

}  // namespace

BySeed Outcome::rmse_by_seed(const std::string& coefficient) const {
  BySeed values;
  for (const Run& run : runs) {
    if (run.maps.contains(coefficient)) values[run.cell.call.seed] = run.maps.at(coefficient).rmse;
  }
  return values;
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

std::pair<double, double> Results::sensors_of(const Row& row) const {
  const auto mean = [&](const std::map<const Row*, BySeed>& figures) {
    Map values;
    for (const auto& [seed, value] : figures.contains(&row) ? figures.at(&row) : BySeed())
      values.push_back(value);
    return statistics_of(values).mean;
  };
  return {mean(sensors), mean(measured_shares)};
}

std::string Results::best_method(const Row& row, const std::string& coefficient) const {
  std::pair<double, std::string> best{INFINITY, ""};
  for (const auto& method : row.methods) {
    Map errors;
    for (const auto& [seed, error] : of(row, method).rmse_by_seed(coefficient)) errors.push_back(error);
    if (const double error = geometric_mean(errors).value;
        error < best.first && !study.method(method)->is_bound())
      best = {error, method};
  }
  return best.second;
}

Estimate Results::over_best(const Row& row, const std::string& method, const std::string& coefficient) const {
  return paired_ratio(of(row, method).rmse_by_seed(coefficient),
                      of(row, best_method(row, coefficient)).rmse_by_seed(coefficient));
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
    if (!cell.finished() && failure.empty()) continue;
    const Dataset dataset = inputs.observed(*cell.row, cell.call.seed);
    const std::vector<bool> measured = measured_traces(dataset.observation);
    const double sensors = results.sensors[cell.row][cell.call.seed] =
        static_cast<double>(std::ranges::count(measured, true));
    results.measured_shares[cell.row][cell.call.seed] = sensors / static_cast<double>(measured.size());
    Recovery recovery;
    try {
      if (cell.finished()) recovery = read_result(cell.file);
    } catch (const InputError& error) {
      failure = std::string("its kept result is damaged; delete it to run the cell again: ") + error.what();
    }
    const bool is_bound = cell.call.method->is_bound(), has_result = !recovery.maps.empty();
    if (cell.table->shown == Shown::leaderboard && (has_result || !is_bound))
      outcome.attempts[cell.call.seed] = score_attempt(recovery, dataset, is_bound);
    if (has_result) {
      outcome.runs.push_back(score_run(cell, std::move(recovery), study.media.at(cell.row->medium), dataset));
      finished.insert(cell.file);
      continue;
    }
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
