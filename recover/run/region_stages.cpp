#include "recover/run/region_stages.hpp"

#include <algorithm>

#include "common/numerics/quantile.hpp"
#include "common/observation.hpp"
#include "common/wording.hpp"
#include "recover/pinn/settings.hpp"
#include "recover/run/estimate_blend.hpp"
#include "recover/run/network_start.hpp"
#include "recover/run/stored_region.hpp"
#include "recover/run/tile_loop.hpp"

namespace sdpinn {
namespace {

using FitRegion = std::function<FittedRegion(const RegionTask&, const Tile&)>;

bool has_enough_traces(const Observation& part) { return varying_traces(part) >= fewest_traces; }

FittedRegion fit_one_tile(const Job& job, const Record& record, const RecoverOptions& options, int index,
                          const FitRegion& fit, const ProgressCallback& progress,
                          const CheckpointFile& training) {
  const Tile& tile = record.tiles[index];
  const Observation part = cut_tile(record.observation, tile);
  FittedRegion region = has_enough_traces(part) || record.tiles.size() == 1
                            ? fit({part, record.frame_step, job.equation, options, progress, training}, tile)
                            : FittedRegion{};
  region.report.tile = tile;
  return region;
}

struct RegionsTask {
  RecoverOptions options;
  bool refines = false;
  FitRegion fit;
  std::map<int, FittedRegion> known = {};
};

// An earlier release may have chosen another method, and so have kept a network's tile where a waveform fit's
// is needed, or the reverse.
FittedRegion load_tile(const Job& job, const Record& record, const RegionsTask& task,
                       const CheckpointFile& file, int index) {
  const Observation part = cut_tile(record.observation, record.tiles[index]);
  FittedRegion region = load_region(file, {part, record.frame_step, job.equation, task.options, {}, {}});
  region.report.tile = record.tiles[index];
  if (task.refines && !region.report.waveform)
    return fit_one_tile(job, record, task.options, index, task.fit, {}, {});
  if (!task.refines && region.report.waveform) {
    const Estimate& both = region.estimate;
    region.estimate = {.maps = both.first_maps, .sigma = {}, .u = both.u, .history = both.history};
    region.report.waveform.reset();
  }
  return region;
}

std::pair<Estimate, RegionsReport> run_regions(const Job& job, const Record& record, RegionsTask task) {
  const auto count = static_cast<int>(record.tiles.size());
  if (count == 1) {
    const CheckpointFile training =
        job.control.team.rank == 0 ? job.checkpoint.file("training", 0) : CheckpointFile{};
    FittedRegion region =
        fit_one_tile(job, record, task.options, 0, task.fit, job.control.progress, training);
    return {std::move(region.estimate), RegionsReport{{region.report}}};
  }
  for (int index = 0; index < count; ++index) {
    if (!has_enough_traces(cut_tile(record.observation, record.tiles[index])))
      task.known[index] = {{}, {record.tiles[index]}};
  }
  EstimateBlend blend(record.observation.grid, job.equation);
  RegionsReport report;
  TileLoop<FittedRegion> loop{
      .title = "tiles", .count = count, .kind = "tile", .known = std::move(task.known)};
  loop.fit = [&](int index, const GoOn& go_on) {
    const ProgressCallback progress = [&](const Progress&) { return go_on(); };
    return fit_one_tile(job, record, task.options, index, task.fit, progress,
                        job.checkpoint.file("training", index));
  };
  loop.save = [&](const CheckpointFile& file, int index, const FittedRegion& region) {
    const auto& [x, y] = record.tiles[index];
    save_region(file, {x.count, y.count, record.observation.grid.nt}, region);
    job.checkpoint.file("training", index).remove();
  };
  loop.load = [&](const CheckpointFile& file, int index) {
    return load_tile(job, record, task, file, index);
  };
  loop.collect = [&](int index, const FittedRegion& region) {
    if (region.report.check) blend.add(record.tiles[index], region.estimate);
    report.regions.push_back(region.report);
  };
  run_tiles(job, std::move(loop));
  return {std::move(blend).finish(), std::move(report)};
}

RegionsTask waveform_task(const Job& job, const Record& record, const HeadStart& start,
                          const SharedChoices& shared) {
  RecoverOptions options = job.options;
  // A tile gets fewer iterations, since the last ones improve only its rim, which counts little in a blend.
  if (record.tiles.size() > 1)
    options.refinement.iterations = std::max(options.refinement.iterations * 2 / 5, 4);
  return {options, true, [&record, &start, shared](const RegionTask& task, const Tile& tile) {
            if (!start.is_start) return refine_region(task, std::nullopt, shared);
            return refine_region(
                task, ScanStart{start.spectral.maps, start.spectral.u, record.observation.grid, tile},
                shared);
          }};
}

void compare_with_spectral(const Job& job, const Observation& observation, const Estimate& waveform,
                           const Maps& spectral_sigma, RegionsReport& report) {
  if (spectral_sigma.empty() || waveform.maps.empty()) return;
  const std::string& c2 = job.equation.terms[wave_terms(job.equation).value().c2].name;
  report.band = band_misfit(observation, waveform.u);
  report.sigma_over_spectral = sigma_ratio(waveform.sigma.at(c2), spectral_sigma.at(c2));
}

}  // namespace

std::pair<Estimate, RegionsReport> run_network(const Job& job, const Record& record, bool is_brief) {
  RecoverOptions options = job.options;
  if (options.method == "refined") options.method = "separable";
  if (is_brief) options.training.steps = options.training.steps.value_or(starting_steps);
  std::optional<Network> start;
  if (!options.training.start.empty()) {
    if (record.tiles.size() > 1)
      throw InputError(flag("start") + " needs the scan as one tile; give a larger " + flag("tile"));
    start = in_indices(read_start(options.training.start), job.observation, record);
  }
  auto result = run_regions(job, record, {options, false, [&](const RegionTask& task, const Tile&) {
                                            return train_region(task, start);
                                          }});
  if (std::optional<Network>& network = result.first.network)
    network = in_coordinates(std::move(*network), job.observation, record);
  return result;
}

std::pair<TrialTile, RegionsReport> run_trial(const Job& job, const Record& record, const HeadStart& start) {
  const RegionsTask task = waveform_task(job, record, start, {});
  TrialTile trial{loudest_tile(record), {}};
  together(job.control.team, [&] {
    trial.region = fit_one_tile(job, record, task.options, trial.index, task.fit, job.control.progress, {});
  });
  const Tile& tile = record.tiles[trial.index];
  RegionsReport report{{trial.region.report}};
  compare_with_spectral(job, cut_tile(record.observation, tile), trial.region.estimate,
                        cut_maps(start.spectral.sigma, record.observation.grid, tile), report);
  // The trial's report has counted these seconds already.
  trial.region.report.seconds.clear();
  return {std::move(trial), std::move(report)};
}

std::pair<Estimate, RegionsReport> run_waveform(const Job& job, const Record& record, const HeadStart& start,
                                                std::optional<TrialTile> trial) {
  RegionsTask task = waveform_task(job, record, start, trial ? trial->region.choices : SharedChoices{});
  if (trial) task.known[trial->index] = std::move(trial->region);
  auto result = run_regions(job, record, std::move(task));
  compare_with_spectral(job, record.observation, result.first, start.spectral.sigma, result.second);
  return result;
}

double sigma_ratio(Map sigma, Map rival) {
  for (Map* map : {&sigma, &rival})
    std::ranges::replace_if(
        *map, [](double value) { return std::isnan(value); }, INFINITY);
  return median_of(sigma) / median_of(rival);
}

}  // namespace sdpinn
