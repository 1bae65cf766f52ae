#include "recover/run/network_run.hpp"

#include <fmt/format.h>

#include "common/observation.hpp"
#include "recover/run/mosaic.hpp"
#include "recover/run/region.hpp"
#include "recover/run/team.hpp"

namespace sdpinn {
namespace {

Recovery run_tiles(const Job& job, const Condensed& record, const std::vector<Tile>& tiles,
                   const RecoverOptions& options) {
  const Observation& observation = record.observation;
  const auto count = static_cast<int>(tiles.size());
  const auto stored = [&](int i) { return job.checkpoint.file("tile", i); };
  // The last iterations go to the rim, which counts for little in the blend.
  RecoverOptions tile_options = options;
  tile_options.refinement.iterations = std::max(options.refinement.iterations * 2 / 5, 4);
  std::vector<Recovery> parts(count);
  const auto is_done = [&](int i) {
    return stored(i).exists() || varying_traces(cut_tile(observation, tiles[i])) < fewest_traces;
  };
  share_tiles(job.control, "tiles", count, is_done, [&](int i, const std::function<bool()>& go_on) {
    const CheckpointFile training = job.checkpoint.file("training", i);
    Recovery part = recover_region(
        cut_tile(observation, tiles[i]), record.frame_step, job.equation, tile_options,
        [&](const Progress&) { return go_on(); }, training);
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
  whole.options["refinement.iterations"] = std::to_string(options.refinement.iterations);
  return whole;
}

}  // namespace

Condensed record_of(const Job& job) {
  Observation first = first_recording(job.observation);
  first.given = job.observation.given;
  return job.options.condense ? condense(first) : Condensed{std::move(first)};
}

Recovery run_network(const Job& job, const Condensed& record, const RecoverOptions& options) {
  const std::vector<Tile> tiles = plan_tiles(record.observation, options.tile);
  const CheckpointFile training =
      job.control.team.rank == 0 ? job.checkpoint.file("training", 0) : CheckpointFile{};
  Recovery recovery = tiles.size() > 1 ? run_tiles(job, record, tiles, options)
                                       : recover_region(record.observation, record.frame_step, job.equation,
                                                        options, job.control.progress, training);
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
