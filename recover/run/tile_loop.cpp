#include "recover/run/tile_loop.hpp"

#include <mutex>

#include "recover/numerics/threads.hpp"

namespace sdpinn {

void share_among_threads(const ProgressCallback& progress, const std::string& title,
                         const std::vector<int>& tiles, const std::function<void(int, const GoOn&)>& work) {
  std::mutex mutex;
  Progress state{title, 0, static_cast<int>(tiles.size()), {}};
  bool goes_on = true;
  const auto report = [&](int newly_finished) {
    const std::lock_guard lock(mutex);
    state.done += newly_finished;
    goes_on = goes_on && (!progress || progress(state));
    return goes_on;
  };
  parallel_for(state.total, [&](int task) {
    if (!report(0)) throw Interrupted("stopped between two tiles");
    work(tiles[task], [&] { return report(0); });
    report(1);
  });
}

}  // namespace sdpinn
