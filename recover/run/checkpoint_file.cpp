#include "recover/run/checkpoint_file.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <fstream>

#include "common/files/atomic_file.hpp"
#include "common/files/input_log.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;
constexpr std::uint64_t format_version = 1;
// A tile is written as a result, so every kind of file has its mark among the findings.
constexpr const char *mark_group = "/findings", *mark_name = "checkpoint";

// A finished result names its equation, and a tile's file does not.
bool looks_like_checkpoint(const Hdf5File& file) {
  return file.has("/state") ||
         (file.has("/options") && file.text("/", "method") && !file.text("/findings", "equation"));
}

constexpr std::string_view checksum_title = "\nsdpinn checkpoint, crc32 ";
constexpr std::size_t checksum_bytes = checksum_title.size() + 8;

std::string checksum_line(std::string_view bytes) {
  return fmt::format("{}{:08x}", checksum_title,
                     crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

// Empty if the file has no checksum.
std::string stored_checksum(const fs::path& path) {
  if (std::error_code ignored; !fs::is_regular_file(path, ignored)) return {};
  std::string line(checksum_bytes, '\0');
  std::ifstream file(path, std::ios::binary);
  file.seekg(-std::ssize(line), std::ios::end).read(line.data(), std::ssize(line));
  return line.starts_with(checksum_title) ? line : "";
}

// The draft has the mark in its name, so that one that a kill leaves half written can be found and removed.
void write_marked(const CheckpointFile& target, const std::function<void(const fs::path&)>& write) {
  const InputLog::Pause own_files;
  target.exists();
  const fs::path draft =
      target.path.parent_path() / fmt::format(".{}-{}", target.mark, target.path.filename().string());
  write(draft);
  const std::string bytes = read_file(draft);
  write_text(draft, bytes + checksum_line(bytes));
  fs::rename(draft, target.path);
}

}  // namespace

bool CheckpointFile::has_checksum() const { return !stored_checksum(path).empty(); }

bool CheckpointFile::is_damaged() const {
  const InputLog::Pause own_files;
  const std::string stored = stored_checksum(path);
  if (stored.empty()) return needs_checksum;
  return stored != checksum_line(read_file(path, fs::file_size(path) - checksum_bytes));
}

bool CheckpointFile::is_ours() const {
  const InputLog::Pause own_files;
  try {
    if (!is_kept() || !fs::is_regular_file(fs::symlink_status(path)) || is_damaged()) return false;
    const Hdf5File file = Hdf5File::open(path);
    const std::optional<std::string> found = file.text(mark_group, mark_name);
    return found ? *found == mark : accepts_unmarked && looks_like_checkpoint(file);
  } catch (const InputError&) {
    return false;
  }
}

bool CheckpointFile::exists() const {
  if (!is_kept() || !fs::exists(fs::symlink_status(path))) return false;
  if (is_ours()) return true;
  throw InputError(
      fmt::format("{}: this run did not write that file, or it is damaged; move it out of the checkpoint's "
                  "folder, and its part is fitted again",
                  path.string()));
}

void CheckpointFile::remove() const {
  if (is_ours()) fs::remove(path);
}

Hdf5File CheckpointFile::open() const {
  const InputLog::Pause own_files;
  Hdf5File file = Hdf5File::open(path);
  if (file.integer("/", "format_version").value_or(1) > format_version) {
    throw InputError(fmt::format("{}: a newer sdpinn wrote this checkpoint; use that one, or run without {}",
                                 path.string(), flag_turned("resume")));
  }
  return file;
}

void CheckpointFile::write(const std::function<void(Hdf5File&)>& fill) const {
  write_marked(*this, [&](const fs::path& draft) {
    AtomicFile target(draft);
    Hdf5File file = Hdf5File::create(target.temporary());
    file.set_integer("/", "format_version", format_version);
    file.set_text(mark_group, mark_name, mark);
    fill(file);
    file.close();
    target.commit();
  });
}

Recovery CheckpointFile::read_part(const Grid& grid) const {
  const InputLog::Pause own_files;
  Recovery part = read_result(path);
  if (part.grid.nx != grid.nx || part.grid.ny != grid.ny || part.u.size() != grid.samples()) {
    throw InputError(
        fmt::format("{}: this tile is {} x {} x {}, but should be {} x {} x {}; delete it, or run without {}",
                    path.string(), part.grid.nx, part.grid.ny, part.grid.nt, grid.nx, grid.ny, grid.nt,
                    flag_turned("resume")));
  }
  part.findings.erase(mark_name);
  return part;
}

void CheckpointFile::write_part(Recovery part) const {
  part.findings[mark_name] = mark;
  write_marked(*this, [&](const fs::path& draft) { write_result(draft, part); });
}

}  // namespace sdpinn
