// The guard that every output passes. A file is written whole or not at all, under a temporary name beside it
// and then renamed, and never over one that an InputLog holds.
#pragma once

#include <filesystem>
#include <string_view>

namespace sdpinn {

class AtomicFile {
 public:
  // Creates the temporary file, empty. Throws InputError if `target` cannot be written, or is an input.
  explicit AtomicFile(const std::filesystem::path& target);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();  // removes the temporary file, unless it was committed

  const std::filesystem::path& temporary() const { return temporary_; }
  // Call it once the temporary file is written and closed.
  void commit();

 private:
  std::filesystem::path target_, temporary_;
};

// Any bytes will do.
void write_text(const std::filesystem::path& path, std::string_view text);

}  // namespace sdpinn
