// A list of all the files that have been read, directly or through links, so that no output replaces one.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

struct InputFiles {
  // The name under which each file was read, keyed by absolute path since the working folder may change.
  std::map<std::filesystem::path, std::filesystem::path> names;
};

// While a log exists, every file that is read is noted in it, and AtomicFile refuses to replace those files.
// A program keeps one log for its whole run. A caller of the library may reuse a file name, so each library
// call keeps its own log, and returns the list with its result.
class InputLog {
 public:
  struct WholeProcess {};
  explicit InputLog(WholeProcess /*scope*/);
  // A log of this thread only, which starts with the `known` files.
  explicit InputLog(const std::shared_ptr<const InputFiles>& known = {});
  InputLog(const InputLog&) = delete;
  InputLog& operator=(const InputLog&) = delete;
  ~InputLog();

  std::shared_ptr<const InputFiles> files() const;
  // Lets this file be replaced after all, as far as this log goes.
  void forget(const std::filesystem::path& path);

  // While a Pause exists, this thread's reads are not logged. It is for checkpoints and files only probed.
  struct Pause {
    Pause();
    Pause(const Pause&) = delete;
    Pause& operator=(const Pause&) = delete;
    ~Pause();
  };

  static void note(const std::filesystem::path& path);
  // The name under which this file was read, if it was.
  static std::optional<std::filesystem::path> find(const std::filesystem::path& path);

 private:
  InputFiles files_;
};

// Calls `make`, and sets its result's `inputs` to the known files and those that it has read.
template <class Make>
auto with_inputs(const std::shared_ptr<const InputFiles>& known, const Make& make) {
  const InputLog log(known);
  auto made = make();
  made.inputs = log.files();
  return made;
}

}  // namespace sdpinn
