// The files that have been read, however the reader came to them, so that no output replaces one.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

struct InputFiles {
  // By its absolute path, since the working folder may change, the name under which each was read.
  std::map<std::filesystem::path, std::filesystem::path> names;
};

// While one lives, the files that are read are noted in it, and AtomicFile refuses to replace them. A program
// keeps one for its whole run. A library's host may reuse a name, so there each call keeps its own, and hands
// it on with what it returns.
class InputLog {
 public:
  struct WholeProcess {};
  explicit InputLog(WholeProcess /*scope*/);
  // For this thread, and beginning with these files.
  explicit InputLog(const std::shared_ptr<const InputFiles>& known = {});
  InputLog(const InputLog&) = delete;
  InputLog& operator=(const InputLog&) = delete;
  ~InputLog();

  std::shared_ptr<const InputFiles> files() const;
  // Lets this file be replaced after all, as far as this log goes.
  void forget(const std::filesystem::path& path);

  // While one lives, what this thread reads is no input: a checkpoint, or a file that is only probed.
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

// What `make` returns, with the files that it has read, and the known ones, as its inputs.
template <class Make>
auto with_inputs(const std::shared_ptr<const InputFiles>& known, const Make& make) {
  const InputLog log(known);
  auto made = make();
  made.inputs = log.files();
  return made;
}

}  // namespace sdpinn
