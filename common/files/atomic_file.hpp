// Every output is written through this class: whole or not at all, under a temporary name in the same folder
// and then renamed, and never over a file that an InputLog lists as an input.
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

// Writes through an AtomicFile. `text` may be binary.
void write_text(const std::filesystem::path& path, std::string_view text);

}  // namespace sdpinn
