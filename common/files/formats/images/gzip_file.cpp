#include "common/files/formats/images/gzip_file.hpp"

#include <zlib.h>

#include "common/file_error.hpp"
#include "common/files/arrays/bytes.hpp"

namespace sdpinn {

GzipReader::GzipReader(const std::filesystem::path& path) : file_(nullptr, gzclose) {
  file_.reset(gzopen(path.c_str(), "rbe"));
  if (!file_)
    throw FileError(path, "cannot be read: " + std::error_code(errno, std::generic_category()).message());
}

bool GzipReader::is_packed() const { return gzdirect(file_.get()) == 0; }

std::string GzipReader::read_some(std::size_t length) {
  std::string bytes(length, '\0');
  bytes.resize(gzfread(bytes.data(), 1, length, file_.get()));
  position_ += bytes.size();
  return bytes;
}

std::string GzipReader::read_at(std::uint64_t offset, std::size_t length) {
  if (offset != position_ && gzseek(file_.get(), static_cast<z_off_t>(offset), SEEK_SET) < 0)
    fail_as_damaged();
  position_ = offset;
  std::string bytes = read_some(length);
  if (bytes.size() < length) fail_as_damaged();
  return bytes;
}

void GzipReader::check_rest() {
  constexpr std::size_t piece = 1U << 20U;
  while (is_packed() && !read_some(piece).empty()) {
  }
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status != Z_OK) fail_as_damaged();
}

void write_gzip(const std::filesystem::path& path, std::string_view bytes, bool is_packed) {
  gzFile file = gzopen(path.c_str(), is_packed ? "wbe" : "wbeT");
  const bool is_written = file != nullptr && gzfwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  if (gzclose(file) != Z_OK || !is_written)
    throw std::runtime_error("cannot write " + path.string() + ": " +
                             std::error_code(errno, std::generic_category()).message());
}

}  // namespace sdpinn
