#include "common/files/formats/formats.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <memory>

#include "common/files/arrays/bytes.hpp"
#include "common/files/formats/foreign.hpp"
#include "common/files/formats/images/frames_contents.hpp"
#include "common/files/formats/images/picture.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

// Mapped, so that a header can be refused without reading what follows it.
std::shared_ptr<const char> map_file(const fs::path& path, std::size_t size) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  void* address = descriptor < 0 ? MAP_FAILED : mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  const std::error_code error(errno, std::generic_category());
  if (descriptor >= 0) close(descriptor);
  if (address == MAP_FAILED) throw InputError("cannot be read: " + error.message());
  return {static_cast<const char*>(address), [address, size](const char*) { munmap(address, size); }};
}

// The signature may follow a user block of 512, 1024, 2048, ... bytes.
bool is_hdf5(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); at = std::max<std::size_t>(512, 2 * at)) {
    if (bytes.substr(at).starts_with("\x89HDF\r\n\x1a\n")) return true;
  }
  return false;
}

bool is_mat(std::string_view bytes) {
  if (bytes.size() < 128) return bytes.starts_with("MATLAB 5.0 MAT") || bytes.starts_with("MATLAB 7.3 MAT");
  const std::string_view mark = bytes.substr(124, 4);  // the version, then the byte order
  return mark == "\0\1IM"sv || mark == "\0\2IM"sv || mark == "\1\0MI"sv || mark == "\2\0MI"sv;
}

// A MAT v4 file begins with a matrix's type, rows, columns, whether it is complex, and its name.
bool is_mat4(std::string_view bytes) {
  if (bytes.size() < 22) return false;
  const std::uint64_t type = unsigned_at(bytes, 0, 4), length = unsigned_at(bytes, 16, 4);
  return type <= 52 && type % 10 <= 2 && unsigned_at(bytes, 12, 4) <= 1 && length >= 2 && length <= 64 &&
         bytes.substr(20).find('\0') == length - 1 &&
         std::isalpha(static_cast<unsigned char>(bytes[20])) != 0;
}

Contents contents_by_signature(const fs::path& path, std::string_view bytes) {
  const auto starts_with = [&](auto... signatures) { return (bytes.starts_with(signatures) || ...); };
  if (is_nifti(path)) return nifti_contents(path);
  if (is_mat(bytes) || is_mat4(bytes))
    return is_hdf5(bytes) ? mat73_contents(path) : mat_contents(path, bytes);
  if (starts_with("\x93NUMPY")) return npy_contents(bytes);
  if (starts_with("PK\3\4", "PK\5\6")) return npz_contents(bytes);
  if (is_hdf5(bytes)) return hdf5_contents(path);
  if (starts_with("CDF\1", "CDF\2", "CDF\5")) return netcdf_contents(bytes);
  refuse_foreign(path, bytes);
  if (is_png(bytes) || is_jpeg(bytes)) return frames_contents({path});
  if (is_tiff(bytes)) return tiff_contents(path, bytes);
  if (starts_with("\x55\x3a\1\0"sv, "\x3a\x55\0\1"sv)) return seg2_contents(bytes);
  if (is_uff(bytes)) return uff_contents(bytes);
  if (is_segy(bytes)) return segy_contents(bytes);
  const std::string start = decode_text(bytes.substr(0, 256));
  if (start.starts_with("# Created by Octave") || start.starts_with("# name: "))
    return octave_contents(bytes);
  return is_comsol(bytes) ? comsol_contents(bytes) : text_contents(bytes);
}

bool is_locked(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) return false;
  const bool locked = flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  close(descriptor);
  return locked;
}

bool writes_to(const fs::path& process, const fs::path& file) {
  std::error_code error;
  for (fs::directory_iterator at(process / "fd", error); !error && at != fs::directory_iterator();
       at.increment(error)) {
    std::error_code gone;
    // A descriptor's link has the permissions that it was opened with.
    if (fs::read_symlink(at->path(), gone) == file &&
        (at->symlink_status(gone).permissions() & fs::perms::owner_write) != fs::perms::none)
      return true;
  }
  return false;
}

}  // namespace

bool is_being_written(const fs::path& path) {
  std::error_code error;
  if (!fs::is_regular_file(path, error)) return false;
  if (is_locked(path)) return true;
  const fs::path file = fs::canonical(path, error);
  for (fs::directory_iterator at("/proc", error); !error && at != fs::directory_iterator();
       at.increment(error)) {
    if (parse_number(at->path().filename().string()) && writes_to(at->path(), file)) return true;
  }
  return false;
}

Contents open_contents(const fs::path& path) {
  if (std::error_code ignored; fs::is_other(path, ignored)) {
    throw InputError("is a pipe or a device; save the data to a file first");
  }
  if (std::error_code ignored; fs::is_directory(path, ignored)) {
    if (!has_film(path)) refuse_dicom_folder(path);
    return folder_contents(path);
  }
  if (read_file(path, 1).empty()) throw InputError("the file is empty");
  const std::size_t size = fs::file_size(path);
  const std::shared_ptr<const char> bytes = map_file(path, size);
  Contents contents = contents_by_signature(path, {bytes.get(), size});
  for (Variable& variable : contents.variables) {
    variable.load = [bytes, load = std::move(variable.load)](const Slices& box, Part part) {
      return load(box, part);
    };
  }
  std::ranges::copy_if(contents.variables, std::back_inserter(contents.booleans), &Variable::is_boolean);
  std::erase_if(contents.variables, std::mem_fn(&Variable::is_boolean));
  if (is_locked(path))
    contents.warnings.emplace_back(
        "another program has the file locked for writing, so it may not be complete");
  return contents;
}

}  // namespace sdpinn
