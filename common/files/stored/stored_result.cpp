// Results, written and read.
#include <fmt/format.h>

#include <algorithm>

#include "common/files/input_log.hpp"
#include "common/files/stored/stored_findings.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

bool is_map(const Hdf5File& file, const std::string& array) {
  return array != "/u" && file.kind(array) == Hdf5File::Kind::real && !file.is_text(array, "role") &&
         array != "/x" && array != "/y";
}

void write_settings(Hdf5File& file, const std::string& group, const Settings& settings) {
  file.make_group(group);
  for (const auto& [key, value] : settings) file.set_text(group, key, value);
}

// Another method's file may hold anything beside its maps, so the root is read leniently.
Shape shape_of_maps(const Hdf5File& file, const fs::path& path) {
  std::vector<std::string> names = file.children("/");
  names.insert(names.begin(), {"c2", "alpha", "kappa"});
  const bool has_depth = file.is_number("/", "dz");
  Shape found;
  for (const std::string& name : names) {
    if (!is_map(file, "/" + name) || (name == "z" && has_depth)) continue;
    const Shape shape = file.shape("/" + name);
    const bool is_known = name == "c2" || name == "alpha" || name == "kappa";
    if (is_known && !found.empty() && shape != found) {
      throw InputError(fmt::format("{}: /{} is {}, but another map is {}", path.string(), name,
                                   to_text(shape), to_text(found)));
    }
    // Under another name, an array of three axes may as well be a plane's field.
    const std::size_t most_axes = is_known || has_depth ? 3 : 2;
    if (found.empty() && !shape.empty() && shape.size() <= most_axes) found = shape;
  }
  if (found.empty() || checked_size(found, path.string() + ": a map") == 0) {
    throw InputError(
        path.string() +
        ": holds no maps; a result has arrays such as /alpha and /c2, [nx], [nx, ny] or [nx, ny, nz]");
  }
  return found;
}

Maps read_maps(const Hdf5File& file, const std::string& group, const Shape& shape) {
  Maps maps;
  for (const std::string& name : file.children(group)) {
    const std::string array = group + name;
    if (is_map(file, array) && file.shape(array) == shape) {
      maps[free_name(name)] = file.read<double>(array).values;
    }
  }
  return maps;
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

void write_diagnostics(Hdf5File& file, const Recovery& recovery) {
  const auto write = [&](const std::string& name, const std::vector<double>& values) {
    if (!values.empty()) file.write(name, values, {values.size()});
  };
  if (!recovery.maps.contains("x")) write("/x", recovery.x);
  if (!recovery.maps.contains("y")) write("/y", recovery.y);
  if (!recovery.maps.contains("z")) write("/z", recovery.z);
  write_orientation(file, place_of("orientation", recovery.maps), recovery.orientation);
  write_georeference(file, place_of("georeference", recovery.maps), recovery.georeference);
  write_maps(file, place_of("sensors", recovery.maps) + "/", recovery.sensors, recovery.grid);
  if (recovery.status != Status::unknown) file.set_text("/", "status", to_text(recovery.status));
  if (recovery.source != MapSource::unknown) file.set_text("/", "source", to_text(recovery.source));
  for (const auto& [name, map] :
       {std::pair("slack", &recovery.slack), std::pair("support", &recovery.support),
        std::pair("bound", &recovery.bound)}) {
    if (map->empty()) continue;
    file.write(place_of(name, recovery.maps), *map, map_shape(recovery.grid));
    file.set_text(place_of(name, recovery.maps), "role", "diagnostic");
  }
}

void read_diagnostics(const Hdf5File& file, Recovery& recovery) {
  const Grid& grid = recovery.grid;
  recovery.x = read_values(file, "/x", grid.nx);
  recovery.y = read_values(file, "/y", grid.ny);
  if (grid.is_volume()) recovery.z = read_values(file, "/z", grid.nz);
  recovery.orientation = read_orientation(file, place_of("orientation", recovery.maps));
  recovery.georeference = read_georeference(file, place_of("georeference", recovery.maps));
  recovery.sensors = read_maps(file, place_of("sensors", recovery.maps) + "/", map_shape(grid));
  recovery.slack = read_values(file, place_of("slack", recovery.maps), grid.locations());
  recovery.support = read_values(file, place_of("support", recovery.maps), grid.locations());
  recovery.bound = read_values(file, place_of("bound", recovery.maps), grid.locations());
  const std::string status = file.is_text("/", "status") ? file.text("/", "status").value_or("") : "";
  for (const Status known :
       {Status::explained, Status::partly_explained, Status::unexplained, Status::undetermined}) {
    if (status == to_text(known)) recovery.status = known;
  }
  const std::string source = file.is_text("/", "source") ? file.text("/", "source").value_or("") : "";
  for (const MapSource known :
       {MapSource::network, MapSource::spectral, MapSource::waveform, MapSource::direct}) {
    if (source == to_text(known)) recovery.source = known;
  }
}

}  // namespace

bool is_stored_result(const fs::path& path) {
  const InputLog::Pause probing;
  try {
    if (std::error_code ignored; !fs::is_regular_file(path, ignored)) return false;
    const Hdf5File file = Hdf5File::open(path);
    return file.is_text("/", "method") && file.has("/options");
  } catch (const InputError&) {
    return false;
  }
}

Observation nodes_of(const Recovery& recovery) {
  Observation nodes{recovery.grid, {}, {}, {}, {}};
  nodes.x = recovery.x;
  nodes.y = recovery.y;
  nodes.z = recovery.z;
  if (recovery.units.contains("x")) nodes.length_unit = recovery.units.at("x");
  return nodes;
}

void write_result(const fs::path& path, const Recovery& recovery) {
  const Grid& grid = recovery.grid;
  InputLog log(recovery.inputs);
  if (InputLog::find(path) && is_stored_result(path)) log.forget(path);
  write_stored(path, result_format_of(recovery), grid, [&](Hdf5File& file) {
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
    Shape field_shape = map_shape(grid);
    field_shape.push_back(grid.nt);
    if (!recovery.u.empty()) file.write("/u", recovery.u, field_shape);
    write_diagnostics(file, recovery);
    write_findings(file, recovery);
    const Shape steps{recovery.history.steps.size()};
    if (steps[0] == 0) return;
    file.write("/history/steps", recovery.history.steps, steps);
    for (const auto& [name, losses] : recovery.history.losses) {
      file.write("/history/losses/" + link_name(name), losses, steps);
    }
  });
}

Recovery read_result(const fs::path& path) {
  const InputLog log;
  const Hdf5File file = Hdf5File::open(path);
  check_format_version(file, path, newest_result_format);
  const Shape shape = shape_of_maps(file, path);
  Recovery recovery;
  Grid& grid = recovery.grid;
  grid.nx = static_cast<int>(shape[0]);
  grid.ny = shape.size() > 1 ? static_cast<int>(shape[1]) : 1;
  grid.nz = shape.size() > 2 ? static_cast<int>(shape[2]) : 1;
  if (grid.is_volume() && grid.is_line())
    throw InputError(fmt::format("{}: its maps are {}; save a plane's without the axis of length 1",
                                 path.string(), to_text(shape)));
  grid.dx = file.number("/", "dx").value_or(1);
  grid.dy = file.number("/", "dy").value_or(grid.is_line() ? 1 : grid.dx);
  if (grid.is_volume()) grid.dz = file.number("/", "dz").value_or(grid.dx);
  grid.dt = file.number("/", "dt").value_or(1);
  recovery.method = file.text("/", "method").value_or("");
  recovery.seed = file.integer("/", "seed").value_or(0);
  recovery.verdict = file.text("/", "verdict").value_or("");
  recovery.warnings = file.texts("/", "warnings");
  recovery.options = attributes_as_text(file, "/options");
  recovery.findings = attributes_as_text(file, "/findings");
  recovery.maps = read_maps(file, "/", shape);
  recovery.sigma = read_maps(file, "/sigma/", shape);
  for (const std::string& stage : file.children("/stages")) {
    recovery.stages[free_name(stage)] = read_maps(file, "/stages/" + stage + "/", shape);
  }
  recovery.history = read_history(file);
  read_reconstruction(file, path, recovery);
  read_diagnostics(file, recovery);
  read_findings(file, recovery);
  // The result's options name input files, such as a law or a mask (but not the recording). They are noted so
  // that no output replaces them.
  for (const auto& [key, value] : recovery.options) {
    if (fs::path(value).has_extension() && !parse_number(value)) InputLog::note(value);
  }
  recovery.inputs = log.files();
  return recovery;
}

}  // namespace sdpinn
