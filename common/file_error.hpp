// Bad input whose message already names its file, so that a caller need not name it again.
#pragma once

#include <filesystem>
#include <memory>

#include "sdpinn/data.hpp"

namespace sdpinn {

class FileError : public InputError {
 public:
  // The message is "PATH: CAUSE".
  FileError(const std::filesystem::path& path, const std::string& cause)
      : FileError(InputError(path.string() + ": " + cause), path) {}
  // For a message that names the file in its own words.
  FileError(const InputError& error, const std::filesystem::path& path)
      : InputError(error), path_(std::make_shared<const std::filesystem::path>(path)) {}

  const std::filesystem::path& path() const { return *path_; }

 private:
  std::shared_ptr<const std::filesystem::path> path_;  // shared, so that copying the error cannot throw
};

inline bool names_file(const InputError& error, const std::filesystem::path& path) {
  const auto* named = dynamic_cast<const FileError*>(&error);
  return named != nullptr && named->path() == path;
}

}  // namespace sdpinn
