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
  // Returns fewer bytes where the file ends, or is corrupt.
  std::string read_some(std::size_t length);
  std::string read_at(std::uint64_t offset, std::size_t length);
  // Reads a packed file to its end, where the checksum is, and verifies it.
  void check_rest();

 private:
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::uint64_t position_ = 0;
};

// The same bytes always give the same file.
void write_gzip(const std::filesystem::path& path, std::string_view bytes, bool is_packed);

}  // namespace sdpinn
