// The files that a program has read, however it came to them, so that no output replaces one.
#pragma once

#include <filesystem>
#include <optional>

namespace sdpinn {

// Nothing is noted unless one of these lives, so a library's host keeps no such list.
class InputLog {
 public:
  InputLog();
  InputLog(const InputLog&) = delete;
  InputLog& operator=(const InputLog&) = delete;
  ~InputLog();

  static void note(const std::filesystem::path& path);
  // The name under which this file was read, if it was.
  static std::optional<std::filesystem::path> find(const std::filesystem::path& path);
};

}  // namespace sdpinn
