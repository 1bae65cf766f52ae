// A file that may be packed with gzip, through zlib.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

struct gzFile_s;

namespace sdpinn {

// Reads forwards. Throws InputError if the file is damaged.
class GzipReader {
 public:
  explicit GzipReader(const std::filesystem::path& path);

  bool is_packed() const;
  // Fewer where the file ends, or stops making sense.
  std::string read_some(std::size_t length);
  std::string read_at(std::uint64_t offset, std::size_t length);
  // The checksum of a packed file comes last.
  void check_rest();

 private:
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::uint64_t position_ = 0;
};

// The same bytes always give the same file.
void write_gzip(const std::filesystem::path& path, std::string_view bytes, bool is_packed);

}  // namespace sdpinn
