// A run's place in a checkpoint folder: the folder itself if that was empty, and otherwise run-2/, run-3/,
// ... within it. There run.h5 says what the problem is, and run.lock is held while the run lasts.
#pragma once

#include <memory>
#include <vector>

#include "recover/run/checkpoint_file.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// All that decides a run's result.
struct Identity {
  Settings settings;
  Settings defaults;  // the options' defaults, for those that an older checkpoint does not name
};

class Checkpoint {
 public:
  // Every process of the team calls it. With control.resume it takes up a checkpoint of this problem, and
  // throws InputError if there are only others. An empty control.checkpoint keeps nothing.
  Checkpoint(const RunControl& control, const Identity& identity);
  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;
  ~Checkpoint();

  // `kind` is "training", "tile", "spectral" or "direct".
  CheckpointFile file(const std::string& kind, int tile) const;
  // The files of this kind that the run has written so far.
  std::vector<CheckpointFile> files(const std::string& kind) const;

  // A warning for the user, if the run starts afresh beside an earlier checkpoint of its problem, or goes on
  // from one that cannot be checked for damage; else empty.
  std::string note() const;
  // Removes the earlier checkpoints of the same problem.
  void remove_earlier();
  // Removes them and the run's own files, and the folder if a run made it and that leaves it empty.
  void remove();
  // For a run that fails: removes its own place, unless that holds any work.
  void remove_if_unused();

 private:
  struct Place;
  void choose_place(const Identity& identity, bool resume);
  void start_afresh(const Settings& identity);
  void remove_place(const Place& place);

  std::filesystem::path folder_;
  std::unique_ptr<Place> own_;
  std::vector<std::unique_ptr<Place>> earlier_;
  bool folder_is_ours_ = false;
};

}  // namespace sdpinn
