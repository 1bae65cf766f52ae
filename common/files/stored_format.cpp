#include "common/files/stored_format.hpp"

#include <fmt/format.h>

#include "common/files/atomic_file.hpp"
#include "common/text.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

Shape field_shape(const Grid& grid) {
  Shape shape = map_shape(grid);
  shape.push_back(grid.nt);
  return shape;
}

// The names of stages and losses are free text, but a slash would make a group.
std::string link_name(const std::string& name) {
  return replace_all(replace_all(name, "%", "%25"), "/", "%2F");
}
std::string free_name(const std::string& link) {
  return replace_all(replace_all(link, "%2F", "/"), "%25", "%");
}

template <class Writer>
void write_file(const fs::path& path, const Grid& grid, const Writer& write_contents) {
  AtomicFile target(path);
  Hdf5File file = Hdf5File::create(target.temporary());
  file.set_integer("/", "format_version", format_version);
  file.set_number("/", "dx", grid.dx);
  if (!grid.is_line()) file.set_number("/", "dy", grid.dy);
  file.set_number("/", "dt", grid.dt);
  write_contents(file);
  file.close();
  target.commit();
}

void write_maps(Hdf5File& file, const std::string& group, const Maps& maps, const Grid& grid) {
  for (const auto& [name, map] : maps) file.write(group + link_name(name), map, map_shape(grid));
}

void write_settings(Hdf5File& file, const std::string& group, const Settings& settings) {
  file.make_group(group);
  for (const auto& [key, value] : settings) file.set_text(group, key, value);
}

// Another method's file may hold anything beside its maps, so the root is read leniently.
Shape shape_of_maps(const Hdf5File& file, const fs::path& path) {
  std::vector<std::string> names = file.children("/");
  names.insert(names.begin(), {"c2", "alpha", "kappa"});
  Shape found;
  for (const std::string& name : names) {
    if (name == "u" || file.kind("/" + name) != Hdf5File::Kind::real) continue;
    const Shape shape = file.shape("/" + name);
    const bool is_known = name == "c2" || name == "alpha" || name == "kappa";
    if (is_known && !found.empty() && shape != found) {
      throw InputError(fmt::format("{}: /{} is {}, but another map is {}", path.string(), name,
                                   to_text(shape), to_text(found)));
    }
    if (found.empty() && (shape.size() == 1 || shape.size() == 2)) found = shape;
  }
  if (found.empty() || checked_size(found, path.string() + ": a map") == 0) {
    throw InputError(path.string() +
                     ": holds no maps; a result has arrays such as /alpha and /c2, [nx, ny] or [nx]");
  }
  return found;
}

Maps read_maps(const Hdf5File& file, const std::string& group, const Shape& shape) {
  Maps maps;
  for (const std::string& name : file.children(group)) {
    const std::string array = group + name;
    if (array != "/u" && file.kind(array) == Hdf5File::Kind::real && file.shape(array) == shape) {
      maps[free_name(name)] = file.read<double>(array).values;
    }
  }
  return maps;
}

Settings read_settings(const Hdf5File& file, const std::string& group) {
  Settings settings;
  for (const std::string& key : file.attributes(group)) {
    if (file.is_text(group, key)) settings[key] = file.text(group, key).value_or("");
    if (file.is_number(group, key)) settings[key] = fmt::to_string(file.number(group, key).value_or(0));
  }
  return settings;
}

LossHistory read_history(const Hdf5File& file) {
  LossHistory history;
  if (!file.has("/history/steps")) return history;
  history.steps = file.read<double>("/history/steps").values;
  history.losses = read_maps(file, "/history/losses/", {history.steps.size()});
  return history;
}

void read_reconstruction(const Hdf5File& file, const fs::path& path, Recovery& recovery) {
  const auto frames = [&](const char* name, int fallback) {
    return static_cast<int>(
        std::min<std::uint64_t>(file.integer("/", name).value_or(fallback), max_array_values));
  };
  recovery.first_frame = frames("first_frame", 0);
  recovery.frame_step = std::max(1, frames("frame_step", 1));
  recovery.grid.nt = frames("nt", 0);
  if (!file.has("/u")) return;
  Array<double> u = file.read<double>("/u");
  recovery.grid.nt = u.values.empty() || u.shape.empty() ? 0 : static_cast<int>(u.shape.back());
  if (u.values.size() != recovery.grid.samples() ||
      (!u.values.empty() && u.shape[0] != map_shape(recovery.grid)[0])) {
    throw InputError(fmt::format("{}: /u is {}, but the maps are {}; time is its last axis", path.string(),
                                 to_text(u.shape), to_text(map_shape(recovery.grid))));
  }
  recovery.u = std::move(u.values);
}

}  // namespace

void check_format_version(const Hdf5File& file, const fs::path& path) {
  const std::optional<double> stored = file.is_text("/", "format_version")
                                           ? parse_number(file.text("/", "format_version").value_or(""))
                                           : file.number("/", "format_version").value_or(1);
  if (!stored || !(*stored >= 1))
    throw InputError(path.string() + ": its format_version is not valid; it should be 1");
  if (*stored > format_version) {
    throw InputError(
        fmt::format("{}: its format_version {} is newer than the {} that sdpinn {} reads; upgrade sdpinn",
                    path.string(), *stored, format_version, version()));
  }
}

Shape map_shape(const Grid& grid) {
  Shape shape{static_cast<std::size_t>(grid.nx)};
  if (!grid.is_line()) shape.push_back(grid.ny);
  return shape;
}

void write_dataset(const fs::path& path, const Dataset& dataset) {
  const Observation& observation = dataset.observation;
  write_file(path, observation.grid, [&](Hdf5File& file) {
    if (observation.band) {
      file.set_number("/", "band_low", observation.band->low);
      file.set_number("/", "band_high", observation.band->high);
    }
    if (observation.noise_sd) file.set_number("/", "noise_sd", *observation.noise_sd);
    file.write("/u", observation.u, field_shape(observation.grid));
    write_maps(file, "/given/", observation.given, observation.grid);
    write_maps(file, "/truth/", dataset.truth, observation.grid);
  });
}

void write_result(const fs::path& path, const Recovery& recovery) {
  const Grid& grid = recovery.grid;
  write_file(path, grid, [&](Hdf5File& file) {
    file.set_text("/", "version", version());
    file.set_text("/", "method", recovery.method);
    file.set_integer("/", "seed", recovery.seed);
    file.set_integer("/", "nt", grid.nt);
    file.set_integer("/", "first_frame", recovery.first_frame);
    file.set_integer("/", "frame_step", recovery.frame_step);
    file.set_text("/", "verdict", recovery.verdict);
    file.set_texts("/", "warnings", recovery.warnings);
    write_settings(file, "/options", recovery.options);
    write_settings(file, "/findings", recovery.findings);
    write_maps(file, "/", recovery.maps, grid);
    write_maps(file, "/sigma/", recovery.sigma, grid);
    for (const auto& [stage, maps] : recovery.stages)
      write_maps(file, "/stages/" + link_name(stage) + "/", maps, grid);
    if (!recovery.u.empty()) file.write("/u", recovery.u, field_shape(grid));
    const Shape steps{recovery.history.steps.size()};
    if (steps[0] == 0) return;
    file.write("/history/steps", recovery.history.steps, steps);
    for (const auto& [name, losses] : recovery.history.losses) {
      file.write("/history/losses/" + link_name(name), losses, steps);
    }
  });
}

Recovery read_result(const fs::path& path) {
  const Hdf5File file = Hdf5File::open(path);
  check_format_version(file, path);
  const Shape shape = shape_of_maps(file, path);
  Recovery recovery;
  Grid& grid = recovery.grid;
  grid.nx = static_cast<int>(shape[0]);
  grid.ny = shape.size() == 2 ? static_cast<int>(shape[1]) : 1;
  grid.dx = file.number("/", "dx").value_or(1);
  grid.dy = file.number("/", "dy").value_or(grid.is_line() ? 1 : grid.dx);
  grid.dt = file.number("/", "dt").value_or(1);
  recovery.method = file.text("/", "method").value_or("");
  recovery.seed = file.integer("/", "seed").value_or(0);
  recovery.verdict = file.text("/", "verdict").value_or("");
  recovery.warnings = file.texts("/", "warnings");
  recovery.options = read_settings(file, "/options");
  recovery.findings = read_settings(file, "/findings");
  recovery.maps = read_maps(file, "/", shape);
  recovery.sigma = read_maps(file, "/sigma/", shape);
  for (const std::string& stage : file.children("/stages")) {
    recovery.stages[free_name(stage)] = read_maps(file, "/stages/" + stage + "/", shape);
  }
  recovery.history = read_history(file);
  read_reconstruction(file, path, recovery);
  return recovery;
}

}  // namespace sdpinn
