#include "recover/run/checkpoint.hpp"

#include <fmt/format.h>
#include <fnmatch.h>
#include <zlib.h>

#include <algorithm>
#include <array>

#include "common/equation.hpp"
#include "common/files/atomic_file.hpp"
#include "common/files/hdf5_file.hpp"
#include "recover/options.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;
constexpr std::uint64_t format_version = 1;

std::string fingerprint(const Observation& observation) {
  uLong sum = 0;
  const auto add = [&](const std::vector<double>& values) {
    sum = crc32_z(sum, reinterpret_cast<const Bytef*>(values.data()), values.size() * sizeof(double));
  };
  const Grid& grid = observation.grid;
  add({grid.dx, grid.dy, grid.dt, observation.noise_sd.value_or(-1)});
  add(observation.u);
  for (const auto& [name, map] : observation.given) add(map);
  return fmt::format("{}x{}x{}, checksum {:08x}", grid.nx, grid.ny, grid.nt, sum);
}

Settings identity(const Observation& observation, RecoverOptions options) {
  Settings settings = option_values(describe(options));
  settings.erase("threads");
  settings["equation"] = to_text(load_equation(options.equation));
  settings["input"] = fingerprint(observation);
  return settings;
}

// The second patterns match what a kill leaves of an AtomicFile.
bool is_ours(const std::string& name) {
  constexpr std::array patterns{"training-[0-9]*.h5", "tile-[0-9]*.h5", ".training-*.part", ".tile-*.part"};
  return std::ranges::any_of(patterns,
                             [&](const char* pattern) { return fnmatch(pattern, name.c_str(), 0) == 0; });
}

Hdf5File open_versioned(const fs::path& path) {
  Hdf5File file = Hdf5File::open(path);
  if (file.integer("/", "format_version").value_or(1) > format_version) {
    throw InputError(fmt::format(
        "{}: a newer sdpinn wrote this checkpoint; use that one, or run without --resume", path.string()));
  }
  return file;
}

void write_versioned(const fs::path& path, const std::function<void(Hdf5File&)>& fill) {
  AtomicFile target(path);
  Hdf5File file = Hdf5File::create(target.temporary());
  file.set_integer("/", "format_version", format_version);
  fill(file);
  file.close();
  target.commit();
}

}  // namespace

void open_checkpoint(const RunControl& control, const Observation& observation,
                     const RecoverOptions& options) {
  const fs::path record = control.checkpoint / "run.h5";
  const Settings settings = identity(observation, options);
  if (control.resume && fs::exists(record)) {
    const Hdf5File file = open_versioned(record);
    for (const auto& [key, value] : settings) {
      // An option that is newer than the checkpoint is not in it.
      const std::string stored = file.text("/run", key).value_or(value);
      if (stored == value) continue;
      throw InputError(
          fmt::format("{}: this checkpoint has {} = {}, not {}; repeat the first command, or run without "
                      "--resume to start again",
                      control.checkpoint.string(), key, stored, value));
    }
    return;
  }
  remove_checkpoint(control.checkpoint);
  std::error_code error;
  fs::create_directories(control.checkpoint, error);
  if (error) {
    throw InputError(fmt::format("{}: cannot make the checkpoint folder ({}); name another with --checkpoint",
                                 control.checkpoint.string(), error.message()));
  }
  write_versioned(record, [&](Hdf5File& file) {
    for (const auto& [key, value] : settings) file.set_text("/run", key, value);
  });
}

void remove_checkpoint(const fs::path& folder) {
  // Without run.h5 the folder is not ours, whatever its files are called.
  if (!fs::is_directory(folder) || !fs::exists(folder / "run.h5")) return;
  if (!Hdf5File::open(folder / "run.h5").has("/run")) {
    throw InputError(fmt::format("{}: its run.h5 is no checkpoint; name another folder with --checkpoint",
                                 folder.string()));
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (is_ours(entry.path().filename().string())) fs::remove(entry.path());
  }
  fs::remove(folder / "run.h5");
  std::error_code not_empty;
  fs::remove(folder, not_empty);
}

fs::path training_file(const fs::path& folder, int tile) {
  return folder.empty() ? folder : folder / fmt::format("training-{}.h5", tile);
}

fs::path tile_file(const fs::path& folder, int tile) {
  return folder.empty() ? folder : folder / fmt::format("tile-{}.h5", tile);
}

void save_training(const fs::path& path, int step, const std::vector<Matrix*>& state,
                   const LossHistory& history) {
  write_versioned(path, [&](Hdf5File& file) {
    file.set_integer("/", "step", step);
    for (std::size_t i = 0; i < state.size(); ++i) {
      const Shape shape{static_cast<std::size_t>(state[i]->rows()),
                        static_cast<std::size_t>(state[i]->cols())};
      file.write(fmt::format("/state/{}", i), std::span<const float>(state[i]->data(), state[i]->size()),
                 shape);
    }
    file.write("/steps", history.steps, {history.steps.size()});
    for (const auto& [name, values] : history.losses) file.write("/losses/" + name, values, {values.size()});
  });
}

int load_training(const fs::path& path, const std::vector<Matrix*>& state, LossHistory& history) {
  const Hdf5File file = open_versioned(path);
  for (std::size_t i = 0; i < state.size(); ++i) {
    const std::vector<float> values = file.read<float>(fmt::format("/state/{}", i)).values;
    if (std::ssize(values) != state[i]->size()) {
      throw InputError(
          fmt::format("{}: this checkpoint is of another network; run without --resume", path.string()));
    }
    std::ranges::copy(values, state[i]->data());
  }
  history.steps = file.read<double>("/steps").values;
  for (const std::string& name : file.children("/losses"))
    history.losses[name] = file.read<double>("/losses/" + name).values;
  return static_cast<int>(file.integer("/", "step").value_or(0));
}

}  // namespace sdpinn
