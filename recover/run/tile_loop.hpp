// The one loop over a scan's tiles: it shares them among processes and threads, keeps each in the checkpoint,
// and shows progress.
#pragma once

#include <optional>

#include "recover/run/job.hpp"
#include "recover/run/team.hpp"

namespace sdpinn {

// For the work to call now and then. It returns false once the user has asked to stop.
using GoOn = std::function<bool()>;

template <class Part>
struct TileLoop {
  std::string title;  // for the progress
  int count = 0;
  // The name of the checkpoint's files. Empty: none are kept, and each process fits all tiles.
  std::string kind = {};
  std::map<int, Part> known = {};  // the tiles that need no fit

  // These may be called from several threads at once.
  std::function<Part(int tile, const GoOn&)> fit = {};
  std::function<void(const CheckpointFile&, int tile, const Part&)> save = {};
  // These are called in the tiles' order.
  std::function<Part(const CheckpointFile&, int tile)> load = {};
  std::function<void(int tile, Part)> collect = {};
};

// Calls `work` for these tiles, on all threads.
void share_among_threads(const ProgressCallback& progress, const std::string& title,
                         const std::vector<int>& tiles,
                         const std::function<void(int tile, const GoOn&)>& work);

// Every process collects every tile.
template <class Part>
void run_tiles(const Job& job, TileLoop<Part> loop) {
  const Team& team = job.control.team;
  const auto file_of = [&](int tile) {
    return loop.kind.empty() ? CheckpointFile{} : job.checkpoint.file(loop.kind, tile);
  };
  std::vector<std::optional<Part>> parts(loop.count);
  for (auto& [tile, part] : loop.known) parts[tile] = std::move(part);
  together(team, [&] {
    std::vector<int> own;
    for (int tile = 0; tile < loop.count; ++tile) {
      const bool is_own = loop.kind.empty() || tile % team.size == team.rank;
      if (is_own && !parts[tile] && !file_of(tile).exists()) own.push_back(tile);
    }
    share_among_threads(job.control.progress, loop.title, own, [&](int tile, const GoOn& go_on) {
      parts[tile] = loop.fit(tile, go_on);
      if (!file_of(tile).is_kept()) return;
      loop.save(file_of(tile), tile, *parts[tile]);
      parts[tile].reset();
    });
  });
  together(team, [&] {
    for (int tile = 0; tile < loop.count; ++tile)
      loop.collect(tile, parts[tile] ? std::move(*parts[tile]) : loop.load(file_of(tile), tile));
  });
}

}  // namespace sdpinn
