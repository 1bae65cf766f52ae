#include "common/files/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <random>

#include "common/file_error.hpp"
#include "common/files/input_log.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

std::string last_error() { return std::error_code(errno, std::generic_category()).message(); }

[[noreturn]] void refuse(const fs::path& target, const std::string& cause) {
  throw FileError(
      InputError(fmt::format("cannot write {}: {}; choose another output", target.string(), cause)), target);
}

bool sync_to_disk(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool synced = fsync(descriptor) == 0 || errno == EINVAL;
  close(descriptor);
  return synced;
}

}  // namespace

AtomicFile::AtomicFile(const fs::path& target) : target_(target) {
  if (const std::optional<fs::path> input = InputLog::find(target)) {
    throw FileError(InputError(fmt::format("the output {} is the input {}; choose another output",
                                           target.string(), input->string())),
                    target);
  }
  std::error_code error;
  const auto status = fs::status(target, error);
  if (!target.has_filename() || is_directory(status)) refuse(target, "it is a folder, not a file");
  if (exists(status)) {
    // A rename would replace a device, a read-only file or a link itself.
    if (!is_regular_file(status)) refuse(target, "it is not an ordinary file");
    if (access(target.c_str(), W_OK) != 0) refuse(target, last_error());
    target_ = fs::canonical(target);
  } else if (error == std::errc::filename_too_long) {
    refuse(target, error.message());
  }
  // A link whose file is not there yet leads to where it should be.
  constexpr int most_links = 40;
  for (int links = 0; fs::is_symlink(fs::symlink_status(target_, error)); ++links) {
    if (links == most_links) refuse(target, "its links form a loop");
    target_ = target_.parent_path() / fs::read_symlink(target_);
  }
  // Random, because processes on several machines may share the folder.
  temporary_ =
      target_.parent_path() /
      fmt::format(".{}.{:08x}.part", target_.filename().string().substr(0, 200), std::random_device()());
  const int descriptor = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) refuse(target, errno == ENOENT ? "its folder does not exist" : last_error());
  close(descriptor);
}

AtomicFile::~AtomicFile() {
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
}

void AtomicFile::commit() {
  // Without the sync, a power cut can leave the new name on an empty file.
  const bool synced = sync_to_disk(temporary_);
  std::error_code ignored;
  if (const auto old = fs::status(target_, ignored); exists(old)) {
    fs::permissions(temporary_, old.permissions(), ignored);
  }
  if (!synced || std::rename(temporary_.c_str(), target_.c_str()) != 0) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", target_.string(), last_error()));
  }
  temporary_.clear();
  // The new name lasts only once its folder is synced, and what comes next may remove a checkpoint. A folder
  // that cannot be read cannot be synced.
  if (!sync_to_disk(fs::absolute(target_).parent_path()) && errno != EACCES)
    throw std::runtime_error(fmt::format("cannot write {}: {}", target_.string(), last_error()));
}

void write_text(const fs::path& path, std::string_view text) {
  AtomicFile file(path);
  std::ofstream out(file.temporary(), std::ios::binary);
  out << text;
  out.close();
  if (!out) throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), last_error()));
  file.commit();
}

}  // namespace sdpinn
