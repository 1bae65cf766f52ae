#include "recover/run/network_run.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/observation.hpp"
#include "common/signal/traces.hpp"
#include "recover/network/settings.hpp"
#include "recover/run/mosaic.hpp"
#include "recover/run/region.hpp"
#include "recover/run/team.hpp"

namespace sdpinn {
namespace {

// Before a refinement that starts from other maps, a tile's network only has to follow the field.
constexpr int tile_steps = 80;

// An equation that the data do not obey pulls the field away from them. Under a light one it settles sooner.
void follow_data(RecoverOptions& options) {
  options.training.steps = 24;
  options.loss.equation_weight = options.loss.equation_weight.value_or(0.01);
  options.network.width = options.network.width.value_or(128);
  options.network.depth = options.network.depth.value_or(2);
}

bool follows_data(const RecoverOptions& asked, const HeadStart& start) {
  return start.departs_from_equation && !asked.training.steps;
}

int loudest_tile(const Observation& observation, const std::vector<Tile>& tiles) {
  Maps power{{"", Map(observation.grid.locations())}};
  for (std::size_t location = 0; location < observation.grid.locations(); ++location)
    power[""][location] = moments_of(trace_at(observation, location)).variance;
  // The median, since a source or a faulty sensor is loud too.
  const auto loudness = [&](const Tile& tile) {
    Map own = cut_maps(power, observation.grid, tile)[""];
    std::erase_if(own, [](double variance) { return !(variance > 0); });
    std::ranges::sort(own);
    return own.size() < fewest_traces ? 0 : own[own.size() / 2] * static_cast<double>(own.size());
  };
  return static_cast<int>(std::ranges::max_element(tiles, {}, loudness) - tiles.begin());
}

RecoverOptions options_of_tiles(RecoverOptions options, const HeadStart& start) {
  // The last iterations go to the rim, which counts for little in the blend.
  options.refinement.iterations = std::max(options.refinement.iterations * 2 / 5, 4);
  if (follows_data(options, start)) follow_data(options);
  if (!start.maps.empty()) options.training.steps = options.training.steps.value_or(tile_steps);
  return options;
}

Recovery run_tiles(const Job& job, const Condensed& record, const std::vector<Tile>& tiles,
                   const RecoverOptions& asked, const HeadStart& start) {
  const Observation& observation = record.observation;
  const auto count = static_cast<int>(tiles.size());
  const auto stored = [&](int i) { return job.checkpoint.file("tile", i); };
  RecoverOptions options = options_of_tiles(asked, start);
  const auto recover_tile = [&](int i, const ProgressCallback& progress, const CheckpointFile& training,
                                Guide& guide) {
    guide.start = cut_maps(start.maps, observation.grid, tiles[i]);
    return recover_region(cut_tile(observation, tiles[i]), record.frame_step, job.equation, options, progress,
                          training, guide);
  };
  const auto is_empty = [&](int i) {
    return varying_traces(cut_tile(observation, tiles[i])) < fewest_traces;
  };

  // One tile makes the choices for all. Every process fits it, and so does a resumed run.
  const int pilot = loudest_tile(observation, tiles);
  Guide shared;
  std::optional<Recovery> first;
  std::string objection;
  together(job.control.team, [&] {
    if (options.method != "refined" || is_empty(pilot)) return;
    first = recover_tile(pilot, job.control.progress, {}, shared);
    if (start.objection_to) objection = start.objection_to(tiles[pilot], *first);
    if (objection.empty()) return;
    options.method = "separable";
    first.reset();
  });

  std::vector<Recovery> parts(count);
  const auto is_done = [&](int i) { return stored(i).exists() || is_empty(i); };
  share_tiles(job.control, "tiles", count, is_done, [&](int i, const std::function<bool()>& go_on) {
    // So brief a training is not worth saving, and one saved in format 1 has another shape.
    const CheckpointFile training =
        follows_data(asked, start) ? CheckpointFile{} : job.checkpoint.file("training", i);
    Guide guide = shared;
    Recovery part = i == pilot && first ? std::move(*first)
                                        : recover_tile(
                                              i, [&](const Progress&) { return go_on(); }, training, guide);
    if (stored(i).is_kept()) {
      stored(i).write_part(std::move(part));
      training.remove();
    } else {
      parts[i] = std::move(part);
    }
  });
  Mosaic mosaic(observation.grid);
  together(job.control.team, [&] {
    for (int i = 0; i < count; ++i) {
      Recovery part = std::move(parts[i]);
      if (stored(i).exists())
        part = stored(i).read_part({tiles[i].x.count, tiles[i].y.count, observation.grid.nt});
      if (part.maps.empty()) part.warnings.emplace_back("Too few traces are measured, so it gives no maps.");
      // A checkpoint of format 1 may hold refined tiles where now the network is enough.
      if (options.method == "separable" && part.stages.contains("separable"))
        part.maps = std::exchange(part.stages, {}).at("separable");
      mosaic.add(tiles[i], part);
    }
  });
  Recovery whole = std::move(mosaic).finish();
  whole.options["refinement.iterations"] = std::to_string(asked.refinement.iterations);
  if (!objection.empty()) whole.findings[objection_key] = objection;
  return whole;
}

Recovery run_whole(const Job& job, const Condensed& record, RecoverOptions options, const HeadStart& start) {
  if (!start.maps.empty()) options.training.steps = options.training.steps.value_or(starting_steps);
  const CheckpointFile training =
      job.control.team.rank == 0 ? job.checkpoint.file("training", 0) : CheckpointFile{};
  Guide guide;
  return recover_region(record.observation, record.frame_step, job.equation, options, job.control.progress,
                        training, guide);
}

}  // namespace

Condensed record_of(const Job& job) {
  Observation first = first_recording(job.observation);
  first.given = job.observation.given;
  return job.options.condense ? condense(first) : Condensed{std::move(first)};
}

Recovery run_network(const Job& job, const Condensed& record, const RecoverOptions& options,
                     const HeadStart& start) {
  const std::vector<Tile> tiles = plan_tiles(record.observation, options.tile);
  Recovery recovery = tiles.size() > 1 ? run_tiles(job, record, tiles, options, start)
                                       : run_whole(job, record, options, start);
  recovery.first_frame = record.first_frame;
  recovery.frame_step = record.frame_step;
  if (const int nt = recovery.grid.nt; nt != job.observation.grid.nt) {
    recovery.findings["frames used"] =
        fmt::format("{}:{}, in steps of {}", record.first_frame,
                    record.first_frame + (nt - 1) * record.frame_step + 1, record.frame_step);
  }
  return recovery;
}

}  // namespace sdpinn
