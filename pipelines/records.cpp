#include "pipelines/records.hpp"

#include <algorithm>
#include <set>

#include "common/files/atomic_file.hpp"
#include "common/observation.hpp"
#include "pipelines/fingerprint.hpp"
#include "pipelines/tables.hpp"
#include "pipelines/text_formats.hpp"
#include "pipelines/verdicts.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;

// Each value stands beside the name of its column.
using Record = std::vector<std::pair<std::string, std::string>>;

Record conditions(const Study& study, const Row& row) {
  return {{"medium", row.medium},
          {"data", study.media.at(row.medium).data_kind},
          {"equation", fs::path(row.equation).filename().string()},
          {"noise", number(row.observe.noise)},
          {"measured", number(row.observe.measured)},
          {"given", row.observe.given},
          {"holes", axes_of(row).at("holes")}};
}

void add(figures::TextTable& table, Record record, const Record& more) {
  record.insert(record.end(), more.begin(), more.end());
  table.header.clear();
  auto& line = table.rows.emplace_back();
  for (const auto& [column, value] : record) {
    table.header.push_back(column);
    line.push_back(value);
  }
}

// Later columns go last, so that programs that count columns keep working.
template <class Figure>
Record with_further_columns(Record record, const Row& row, double sensors, const Figure& figure) {
  record.insert(record.end(), {{"layout", row.layout},
                               {"sensors", number(sensors)},
                               {"frequency", number(row.frequency.value_or(NAN))},
                               {"mae", figure(&Measures::mae)},
                               {"ssim", figure(&Measures::ssim)},
                               {"rmse_inner", figure(&Measures::inner_rmse)},
                               {"rmse_off_edges", figure(&Measures::rmse_off_edges)},
                               {"crps", figure(&Measures::crps)}});
  return record;
}

Record summary(const Results& results, const Row& row, const std::string& method, const std::string& name) {
  const Outcome& outcome = results.of(row, method);
  const Statistics rmse = outcome.over_seeds(name);
  const auto centre = [&](double Measures::*what) {
    return number(results.centre(outcome.over_seeds(name, what)));
  };
  std::vector<double> seconds;
  seconds.reserve(outcome.runs.size());
  for (const Run& run : outcome.runs) seconds.push_back(run.cpu_seconds);
  const Verdict verdict = judge_target(results, row, method, name);
  const Estimate ratio = results.over_best(row, method, name);
  Record record{{"rank", row.rank},
                {"method", method},
                {"coefficient", name},
                {"seeds", std::to_string(outcome.runs.size())},
                {"failed", std::to_string(outcome.failed)},
                {"rmse_mean", number(rmse.mean)},
                {"rmse_sd", number(rmse.sd)},
                {"rmse_median", number(rmse.median)},
                {"rmse_min", number(rmse.low)},
                {"rmse_max", number(rmse.high)},
                {"rmse_share_of_sd", centre(&Measures::share_of_sd)},
                {"rmse_interior", centre(&Measures::interior_rmse)},
                {"published", number(published_value(row, method, name))},
                {"target", verdict == Verdict::yes  ? "met"
                           : verdict == Verdict::no ? "missed"
                                                    : ""},
                {"within_2_sigma", centre(&Measures::within_2_sigma)},
                {"median_sigma_over_rmse", centre(&Measures::sigma_over_rmse)},
                {"scored", centre(&Measures::scored)},
                {"not_given", centre(&Measures::not_given)},
                {"stencil", stencil_text(outcome)},
                {"cpu_seconds", number(statistics_of(seconds).mean)},
                {"flaws", row.flaws},
                {"speed_error", centre(&Measures::speed_error)},
                {"defect_error", centre(&Measures::defect_error)},
                {"false_alarms", centre(&Measures::false_alarms)},
                {"relative_rmse", centre(&Measures::relative_rmse)}};
  record = with_further_columns(std::move(record), row, results.sensors_of(row).first, centre);
  record.insert(
      record.end(),
      {{"explained", std::to_string(std::ranges::count(outcome.runs, Status::explained, &Run::status))},
       {"over_best", number(ratio.value)},
       {"over_best_low", number(ratio.low)},
       {"over_best_high", number(ratio.high)}});
  return record;
}

Record details(const Results& results, const Run& run, const std::string& name) {
  const Cell& cell = run.cell;
  const Measures& measures = run.maps.at(name);
  Record record{{"table", cell.table->name},
                {"rank", cell.call.rank},
                {"method", cell.call.method->name},
                {"seed", std::to_string(cell.call.seed)},
                {"coefficient", name},
                {"rmse", number(measures.rmse)},
                {"rmse_share_of_sd", number(measures.share_of_sd)},
                {"rmse_interior", number(measures.interior_rmse)},
                {"within_2_sigma", number(measures.within_2_sigma)},
                {"median_sigma_over_rmse", number(measures.sigma_over_rmse)},
                {"scored", number(measures.scored)},
                {"not_given", number(measures.not_given)},
                {"stencil", run.stencil},
                {"warnings", fmt::format("{}", fmt::join(run.warnings, " | "))},
                {"file", (fs::path("cells") / cell.call.method->name / cell.file.filename()).string()},
                {"seconds", number(run.seconds)},
                {"cpu_seconds", number(run.cpu_seconds)},
                {"flaws", cell.row->flaws},
                {"speed_error", number(measures.speed_error)},
                {"defect_error", number(measures.defect_error)},
                {"false_alarms", number(measures.false_alarms)},
                {"relative_rmse", number(measures.relative_rmse)}};
  record = with_further_columns(std::move(record), *cell.row, results.sensors.at(cell.row).at(cell.call.seed),
                                [&](double Measures::*what) { return number(measures.*what); });
  record.emplace_back("status", run.status == Status::unknown ? "" : to_text(run.status));
  return record;
}

}  // namespace

std::string table_csv(const Results& results, const Table& table) {
  figures::TextTable csv;
  for (const Row& row : table.rows) {
    for (const auto& method : row.methods) {
      for (const auto& name : coefficients_of(row)) {
        add(csv, conditions(results.study, row), summary(results, row, method, name));
      }
    }
  }
  return to_csv(csv);
}

std::string inclusions_csv(const Results& results, const Table& table) {
  figures::TextTable csv;
  for (const Row& row : table.rows) {
    for (const auto& method : row.methods) {
      for (const Run& run : results.of(row, method).runs) {
        for (int inclusion = 0; const InclusionValue& value : run.inclusions) {
          add(csv, conditions(results.study, row),
              {{"flaws", row.flaws},
               {"method", method},
               {"seed", std::to_string(run.cell.call.seed)},
               {"inclusion", std::to_string(++inclusion)},
               {"radius", number(value.radius)},
               {"true", number(value.truth)},
               {"recovered", number(value.recovered)}});
        }
      }
    }
  }
  return csv.rows.empty() ? "" : to_csv(csv);
}

std::string cells_csv(const Results& results) {
  figures::TextTable csv;
  for (const Table& table : results.study.tables) {
    for (const Row& row : table.rows) {
      for (const auto& method : row.methods) {
        for (const Run& run : results.of(row, method).runs) {
          for (const auto& map : run.maps)
            add(csv, conditions(results.study, row), details(results, run, map.first));
        }
      }
    }
  }
  return to_csv(csv);
}

std::size_t write_datasets(const Study& study, Inputs& inputs, const fs::path& folder) {
  fs::create_directories(folder);
  figures::TextTable manifest;
  std::set<std::string> seen;
  for (const Table& table : study.tables) {
    for (const Row& row : table.rows) {
      for (const std::uint64_t seed : seeds_of(study, table, row)) {
        if (!seen.insert(inputs.identity(row, seed)).second) continue;
        const Dataset dataset = inputs.observed(row, seed);
        const Grid& grid = dataset.observation.grid;
        // Named by its content, so that a changed study never passes a new dataset off as an old one.
        const std::string print = fingerprint_of(dataset.observation);
        const std::string file = fmt::format("{}-{}-{}.h5", row.medium, seed, print.substr(8));
        write_dataset(folder / file, dataset);
        Record record = conditions(study, row);
        record.insert(record.begin(), {"file", file});
        add(manifest, record,
            {{"seed", std::to_string(seed)},
             {"nx", number(grid.nx)},
             {"ny", number(grid.ny)},
             {"nt", number(grid.nt)},
             {"dx", number(grid.dx)},
             {"dy", number(grid.dy)},
             {"dt", number(grid.dt)},
             {"version", version()},
             {"flaws", row.flaws},
             {"truth_frequency", number(dataset.truth_frequency.value_or(NAN))},
             {"nz", number(grid.nz)},
             {"dz", number(grid.is_volume() ? grid.dz : NAN)},
             {"components", number(dataset.observation.components)},
             {"layout", row.layout},
             {"sensors", std::to_string(std::ranges::count(measured_traces(dataset.observation), true))},
             {"frequency", number(row.frequency.value_or(NAN))}});
      }
    }
  }
  write_text(folder / "manifest.csv", to_csv(manifest));
  return manifest.rows.size();
}

}  // namespace sdpinn::pipeline
