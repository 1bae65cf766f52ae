#include "sdpinn/recover.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "common/equation.hpp"
#include "common/signal/condense.hpp"
#include "recover/network/torch_losses.hpp"
#include "recover/options.hpp"
#include "recover/refined.hpp"
#include "recover/run/checkpoint.hpp"
#include "recover/run/mosaic.hpp"
#include "recover/run/region.hpp"
#include "recover/run/threads.hpp"
#include "recover/run/tiles.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {
namespace {

constexpr int min_frames = 8, min_nodes = 4, min_traces = 4;

int varying_traces(const Observation& observation) {
  int count = 0;
  for (std::size_t location = 0; location < observation.grid.locations(); ++location) {
    double low = INFINITY, high = -INFINITY;
    for (int t = 0; t < observation.grid.nt; ++t) {
      low = std::fmin(low, observation.u[location * observation.grid.nt + t]);
      high = std::fmax(high, observation.u[location * observation.grid.nt + t]);
    }
    count += high > low ? 1 : 0;
  }
  return count;
}

void check_observation(const Observation& observation) {
  const Grid& grid = observation.grid;
  if (grid.nx < min_nodes || (!grid.is_line() && grid.ny < min_nodes) || grid.nt < min_frames) {
    throw InputError(fmt::format(
        "the field is {} x {} x {} frames, which is too few: it takes {} nodes along each axis and {} frames",
        grid.nx, grid.ny, grid.nt, min_nodes, min_frames));
  }
  const auto is_spacing = [](double h) { return h > 0 && std::isfinite(h); };
  if (!is_spacing(grid.dx) || !is_spacing(grid.dt) || (!grid.is_line() && !is_spacing(grid.dy))) {
    throw InputError(fmt::format("the spacings are dx = {}, dy = {} and dt = {}, but must be positive",
                                 grid.dx, grid.dy, grid.dt));
  }
  if (observation.u.size() != grid.samples()) {
    throw InputError(
        fmt::format("the field has {} samples, but its grid has {}", observation.u.size(), grid.samples()));
  }
  for (const auto& [name, map] : observation.given) {
    if (map.size() == grid.locations()) continue;
    throw InputError(fmt::format("the given map '{}' has {} values, but the grid has {} locations", name,
                                 map.size(), grid.locations()));
  }
  if (const int traces = varying_traces(observation); traces < min_traces) {
    throw InputError(
        fmt::format("only {} measured traces vary in time, and it takes {}", traces, min_traces));
  }
}

// Runs `work` on every process of the team, and lets none go on before all have succeeded.
void together(const Team& team, const std::function<void()>& work) {
  try {
    work();
  } catch (...) {
    if (team.size > 1) team.all(false);
    throw;
  }
  if (team.size > 1 && !team.all(true)) throw std::runtime_error("another process of this job failed");
}

// Tiles report from several threads; the user sees the tiles finished.
class TileProgress {
 public:
  TileProgress(const ProgressCallback& callback, int tiles) : callback_(callback), tiles_(tiles) {}

  bool report(int newly_finished = 0) {
    const std::lock_guard lock(mutex_);
    finished_ += newly_finished;
    go_on_ = go_on_ && (!callback_ || callback_({"tiles", finished_, tiles_, {}}));
    return go_on_;
  }

 private:
  const ProgressCallback& callback_;
  std::mutex mutex_;
  int tiles_, finished_ = 0;
  bool go_on_ = true;
};

Recovery recover_tiles(const Condensed& record, const Equation& equation, const std::vector<Tile>& tiles,
                       const RecoverOptions& options, const RunControl& control) {
  const Observation& observation = record.observation;
  const auto count = static_cast<int>(tiles.size());
  const Team& team = control.team;
  const auto is_empty = [&](int i) { return varying_traces(cut_tile(observation, tiles[i])) < min_traces; };
  const auto is_stored = [&](int i) {
    return !control.checkpoint.empty() && std::filesystem::exists(tile_file(control.checkpoint, i));
  };
  std::vector<int> own;
  for (int i = team.rank; i < count; i += team.size) {
    if (!is_empty(i) && !is_stored(i)) own.push_back(i);
  }
  // The last iterations go to the rim, which counts for little in the blend.
  RecoverOptions tile_options = options;
  tile_options.refinement.iterations = std::max(options.refinement.iterations * 2 / 5, 4);
  std::vector<Recovery> parts(count);
  TileProgress progress(control.progress, static_cast<int>(own.size()));
  together(team, [&] {
    parallel_for(static_cast<int>(own.size()), [&](int task) {
      if (!progress.report()) throw Interrupted("stopped between two tiles");
      const int i = own[task];
      Recovery part = recover_region(
          cut_tile(observation, tiles[i]), record.frame_step, equation, tile_options,
          [&](const Progress&) { return progress.report(); }, training_file(control.checkpoint, i));
      if (control.checkpoint.empty()) {
        parts[i] = std::move(part);
      } else {
        write_result(tile_file(control.checkpoint, i), part);
        std::filesystem::remove(training_file(control.checkpoint, i));
      }
      progress.report(1);
    });
  });
  Mosaic mosaic(observation.grid);
  together(team, [&] {
    for (int i = 0; i < count; ++i) {
      Recovery part = std::move(parts[i]);
      if (is_stored(i)) part = read_result(tile_file(control.checkpoint, i));
      if (part.maps.empty()) part.warnings.emplace_back("Too few traces are measured, so it gives no maps.");
      mosaic.add(tiles[i], part);
    }
  });
  Recovery whole = std::move(mosaic).finish();
  whole.options["refinement.iterations"] = std::to_string(options.refinement.iterations);
  return whole;
}

}  // namespace

Recovery recover(const Observation& observation, const RecoverOptions& options, const RunControl& control) {
  const Equation equation = load_equation(options.equation);
  check_recover_options(options, equation);
  check_observation(observation);
  check_device(options.device);
  if (control.team.size > 1 && (control.checkpoint.empty() || !control.team.all)) {
    throw InputError(
        "a team of processes needs a barrier, and a checkpoint folder that all of them can reach");
  }
  const ThreadScope threads(options.threads);
  together(control.team, [&] {
    if (control.team.rank == 0 && !control.checkpoint.empty()) open_checkpoint(control, observation, options);
  });

  RecoverOptions chosen = options;
  const bool falls_back = options.method == "refined" && !can_refine(equation);
  if (falls_back) chosen.method = "separable";
  const Condensed condensed = options.condense ? condense(observation) : Condensed{observation};
  const std::vector<Tile> tiles = plan_tiles(condensed.observation, options.tile);
  const auto checkpoint =
      control.team.rank == 0 ? training_file(control.checkpoint, 0) : std::filesystem::path();
  Recovery recovery = tiles.size() > 1 ? recover_tiles(condensed, equation, tiles, chosen, control)
                                       : recover_region(condensed.observation, condensed.frame_step, equation,
                                                        chosen, control.progress, checkpoint);

  recovery.first_frame = condensed.first_frame;
  recovery.frame_step = condensed.frame_step;
  recovery.options["threads"] = std::to_string(thread_count());
  recovery.findings["equation"] = to_text(equation);
  if (const int nt = recovery.grid.nt; nt != observation.grid.nt) {
    recovery.findings["frames used"] =
        fmt::format("{}:{}, in steps of {}", condensed.first_frame,
                    condensed.first_frame + (nt - 1) * condensed.frame_step + 1, condensed.frame_step);
  }
  for (const auto& [name, map] : observation.given) {
    const bool is_used = std::ranges::count(equation.terms, name, &Term::name) > 0;
    if (!is_used) recovery.findings["given " + name] = "not used: the equation has no such coefficient";
  }
  if (falls_back)
    recovery.findings["refinement"] =
        "none: it covers only the wave equations, so these are the separable network's maps";
  return recovery;
}

}  // namespace sdpinn
