#include "recover/run/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <random>

#include "common/files/input_log.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"
#include "recover/run/team.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;
constexpr const char *record_name = "run.h5", *lock_name = "run.lock";
constexpr std::string_view place_prefix = "run-";

fs::path place_at(const fs::path& folder, int number) {
  return number == 1 ? folder : folder / fmt::format("{}{}", place_prefix, number);
}

std::vector<fs::path> entries_of(const fs::path& folder) {
  std::error_code not_a_folder;
  return {fs::directory_iterator(folder, not_a_folder), fs::directory_iterator()};
}

std::vector<int> place_numbers(const fs::path& folder) {
  std::vector<int> numbers{1};
  for (const fs::path& entry : entries_of(folder)) {
    const std::string name = entry.filename();
    if (!name.starts_with(place_prefix)) continue;
    const double number = parse_number(name.substr(place_prefix.size())).value_or(0);
    if (number > 1 && number < 1e6 && place_at(folder, static_cast<int>(number)) == entry)
      numbers.push_back(static_cast<int>(number));
  }
  std::ranges::sort(numbers);
  return numbers;
}

}  // namespace

struct Checkpoint::Place {
  Place(const fs::path& top, int place_number) : number(place_number), folder(place_at(top, place_number)) {}
  Place(const Place&) = delete;
  Place& operator=(const Place&) = delete;
  ~Place() {
    if (lock >= 0) close(lock);
  }

  CheckpointFile file(const std::string& name) const {
    return {folder / name, mark, accepts_unmarked, has_checksums};
  }

  // False if the place holds no checkpoint.
  bool read_record() {
    const InputLog::Pause own_files;
    try {
      if (file(record_name).is_damaged() || !Hdf5File::open(folder / record_name).text("/run", "input"))
        return false;
    } catch (const InputError&) {
      return false;
    }
    const Hdf5File record = Hdf5File::open(folder / record_name);
    for (const std::string& key : record.attributes("/run"))
      identity[key] = record.text("/run", key).value_or("");
    const std::optional<std::string> found = record.text("/findings", "checkpoint");
    accepts_unmarked = !found;
    mark = found.value_or("unmarked");
    made_folder = record.integer("/", "made_folder").value_or(1) != 0;
    has_checksums = record.integer("/", "has_checksums").value_or(0) != 0;
    return !file(record_name).is_damaged();
  }

  // Whether a run has left files here, though read_record() fails.
  bool has_lost_record() const {
    return file(record_name).has_checksum() || std::ranges::any_of(work(), &CheckpointFile::has_checksum);
  }

  // Empty if the checkpoint is of this problem. An option that is newer than the checkpoint had its default.
  std::string difference_from(const Identity& wanted) const {
    Settings stored = identity;
    stored.insert(wanted.defaults.begin(), wanted.defaults.end());
    for (const auto& [key, value] : wanted.settings) {
      if (stored.contains(key) && stored.at(key) != value)
        return fmt::format("{} = {}, not {}", key, stored.at(key), value);
    }
    return {};
  }

  // Where the file system has no locks, it succeeds.
  bool take_lock(int flags = 0) {
    lock = open((folder / lock_name).c_str(), O_RDWR | O_CREAT | O_CLOEXEC | flags, 0666);
    return lock >= 0 && (flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK);
  }

  std::vector<CheckpointFile> work() const {
    constexpr std::array patterns{"training-[0-9]*.h5", "tile-[0-9]*.h5", "spectral-[0-9]*.h5",
                                  "direct-[0-9]*.h5"};
    std::vector<CheckpointFile> files;
    for (const fs::path& entry : entries_of(folder)) {
      const auto matches = [&](const char* pattern) {
        return fnmatch(pattern, entry.filename().c_str(), 0) == 0;
      };
      if (std::ranges::any_of(patterns, matches)) files.push_back(file(entry.filename()));
    }
    return files;
  }

  int number, lock = -1;
  fs::path folder;
  std::string mark;
  bool accepts_unmarked = false, made_folder = false, has_checksums = false;
  Settings identity;
};

Checkpoint::Checkpoint(const RunControl& control, const Identity& identity) : folder_(control.checkpoint) {
  const Team& team = control.team;
  if (team.size > 1 && (folder_.empty() || !team.all))
    throw InputError(
        "a team of processes needs a barrier, and a checkpoint folder that all of them can reach");
  if (folder_.empty()) return;
  together(team, [&] {
    if (team.rank == 0) choose_place(identity, control.resume);
  });
  const int number = leaders_number(team, own_ ? own_->number : 0);
  together(team, [&] {
    if (team.rank == 0) return;
    own_ = std::make_unique<Place>(folder_, number);
    if (!own_->read_record())
      throw InputError(folder_.string() +
                       ": not every process sees this folder; put it on a shared file system");
    if (const std::string difference = own_->difference_from(identity); !difference.empty())
      throw InputError(fmt::format("the first process has {}; a team must share one job", difference));
  });
}

Checkpoint::~Checkpoint() = default;

void Checkpoint::choose_place(const Identity& identity, bool resume) {
  std::string obstacle;
  for (const int number : place_numbers(folder_)) {
    auto place = std::make_unique<Place>(folder_, number);
    if (!place->read_record()) {
      if (obstacle.empty() && place->has_lost_record())
        obstacle = fmt::format("has a damaged {}, or none; restore that file",
                               (place->folder / record_name).string());
    } else if (const std::string difference = place->difference_from(identity); !difference.empty()) {
      if (obstacle.empty()) obstacle = fmt::format("has {}; repeat the first command", difference);
    } else if (place->take_lock()) {
      earlier_.push_back(std::move(place));
    } else {
      obstacle = "is in use by another run, or cannot be written; wait for that run";
    }
  }
  if (resume && !earlier_.empty()) {
    const auto furthest =
        std::ranges::max_element(earlier_, {}, [](const auto& place) { return place->work().size(); });
    own_ = std::move(*furthest);
    earlier_.erase(furthest);
    own_->file(record_name).open();
    // exists() throws for a damaged file. All are checked now, even those that this run would not read.
    for (const CheckpointFile& file : own_->work()) {
      if (file.has_checksum()) file.exists();
    }
  } else if (resume && !obstacle.empty()) {
    throw InputError(fmt::format("{}: this checkpoint {}, or run without {} to start again", folder_.string(),
                                 obstacle, flag_turned("resume")));
  } else {
    start_afresh(identity.settings);
  }
}

void Checkpoint::start_afresh(const Settings& identity) {
  std::error_code error;
  const bool made_folder = fs::create_directories(folder_, error);
  // Making a folder, or a file that must be new, succeeds for one run only.
  for (int number = 1; !own_ && !error; ++number) {
    auto place = std::make_unique<Place>(folder_, number);
    const bool is_free = number == 1 ? fs::is_empty(folder_, error)
                                     : !fs::exists(fs::symlink_status(place->folder)) &&
                                           fs::create_directory(place->folder, error);
    if (is_free && place->take_lock(O_EXCL)) own_ = std::move(place);
  }
  if (error) {
    throw InputError(fmt::format("{}: cannot make the checkpoint folder ({}); name another with {}",
                                 folder_.string(), error.message(), flag("checkpoint")));
  }
  std::random_device chance;
  own_->mark = fmt::format("{:08x}{:08x}", chance(), chance());
  own_->made_folder = made_folder;
  own_->has_checksums = true;
  own_->file(record_name).write([&](Hdf5File& file) {
    file.set_integer("/", "made_folder", made_folder ? 1 : 0);
    file.set_integer("/", "has_checksums", 1);
    for (const auto& [key, value] : identity) file.set_text("/run", key, value);
  });
}

std::vector<CheckpointFile> Checkpoint::files(const std::string& kind) const {
  std::vector<CheckpointFile> files = own_ ? own_->work() : std::vector<CheckpointFile>();
  std::erase_if(files, [&](const CheckpointFile& file) {
    return !file.path.filename().string().starts_with(kind + "-") || !file.is_ours();
  });
  return files;
}

CheckpointFile Checkpoint::file(const std::string& kind, int tile) const {
  return own_ ? own_->file(fmt::format("{}-{}.h5", kind, tile)) : CheckpointFile{};
}

std::string Checkpoint::note() const {
  if (own_ && !own_->has_checksums)
    return fmt::format("{} is from a release that kept no checksums, so damage to it may go unnoticed.",
                       own_->folder.string());
  if (earlier_.empty() || !own_->identity.empty()) return {};
  return fmt::format(
      "{} holds an earlier checkpoint of this problem, from which {} would go on. This run starts afresh, "
      "and keeps that one until it has ended.",
      earlier_.front()->folder.string(), flag_turned("resume"));
}

void Checkpoint::remove_place(const Place& place) {
  for (const CheckpointFile& file : place.work()) file.remove();
  for (const fs::path& entry : entries_of(place.folder)) {
    const std::string name = entry.filename();
    if (name.starts_with("." + place.mark + "-") || name.starts_with(".." + place.mark + "-"))
      fs::remove(entry);
  }
  // The user may since have written an output under the name of the record or of the lock.
  Place now(folder_, place.number);
  if (now.read_record() && now.mark == place.mark) fs::remove(place.folder / record_name);
  std::error_code ignored;
  if (fs::is_empty(place.folder / lock_name, ignored)) fs::remove(place.folder / lock_name);
  if (place.number > 1) fs::remove(place.folder, ignored);
  folder_is_ours_ = folder_is_ours_ || place.made_folder;
}

void Checkpoint::remove_earlier() {
  for (const auto& place : earlier_) remove_place(*place);
  earlier_.clear();
}

void Checkpoint::remove() {
  if (!own_) return;
  remove_earlier();
  remove_place(*own_);
  own_.reset();
  std::error_code not_empty;
  if (folder_is_ours_) fs::remove(folder_, not_empty);
}

void Checkpoint::remove_if_unused() {
  if (!own_ || !own_->work().empty()) return;
  earlier_.clear();
  remove();
}

}  // namespace sdpinn
