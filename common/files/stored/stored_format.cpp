#include "common/files/stored/stored_format.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/file_error.hpp"
#include "common/files/atomic_file.hpp"
#include "common/text.hpp"

namespace sdpinn {

namespace fs = std::filesystem;

std::string link_name(const std::string& name) {
  return replace_all(replace_all(name, "%", "%25"), "/", "%2F");
}
std::string free_name(const std::string& link) {
  return replace_all(replace_all(link, "%2F", "/"), "%25", "%");
}

int dataset_format_of(const Observation& observation) {
  if (observation.grid.is_volume() || observation.components > 1 || observation.orientation) return 3;
  const bool is_plain =
      observation.phasors.empty() && observation.more_recordings.empty() && observation.positions.empty();
  return is_plain ? 1 : 2;
}

int result_format_of(const Recovery& recovery) { return recovery.grid.is_volume() ? 2 : 1; }

bool is_stored_by_sdpinn(const Hdf5File& file) {
  if (file.is_text("/", "format") && file.text("/", "format") == "sdpinn") return true;
  if (!file.is_number("/", "format_version")) return false;
  const double stored = file.number("/", "format_version").value_or(0);
  return stored >= 1 && stored == std::floor(stored) &&
         (file.children("/").empty() || (file.has("/u") && file.is_number("/", "dx")));
}

void check_format_version(const Hdf5File& file, const fs::path& path, int newest) {
  const std::optional<double> stored = file.is_text("/", "format_version")
                                           ? parse_number(file.text("/", "format_version").value_or(""))
                                           : file.number("/", "format_version").value_or(1);
  if (!stored || !(*stored >= 1)) throw FileError(path, "its format_version is not valid; it should be 1");
  if (*stored > newest) {
    throw FileError(
        path, fmt::format("its format_version {} is newer than the {} that sdpinn {} reads; upgrade sdpinn",
                          *stored, newest, version()));
  }
}

Shape map_shape(const Grid& grid) {
  Shape shape{static_cast<std::size_t>(grid.nx)};
  if (!grid.is_line()) shape.push_back(grid.ny);
  if (grid.is_volume()) shape.push_back(grid.nz);
  return shape;
}

void write_stored(const fs::path& path, int format, const Grid& grid,
                  const std::function<void(Hdf5File&)>& fill) {
  AtomicFile target(path);
  Hdf5File file = Hdf5File::create(target.temporary());
  file.set_integer("/", "format_version", format);
  if (format > 1) file.set_text("/", "format", "sdpinn");
  file.set_number("/", "dx", grid.dx);
  if (!grid.is_line()) file.set_number("/", "dy", grid.dy);
  if (grid.is_volume()) file.set_number("/", "dz", grid.dz);
  if (format == 1 || grid.nt > 0) file.set_number("/", "dt", grid.dt);
  fill(file);
  file.close();
  target.commit();
}

void write_maps(Hdf5File& file, const std::string& group, const Maps& maps, const Grid& grid) {
  for (const auto& [name, map] : maps) file.write(group + link_name(name), map, map_shape(grid));
}

std::vector<double> read_values(const Hdf5File& file, const std::string& name,
                                std::optional<std::size_t> size) {
  const bool is_there =
      file.kind(name) == Hdf5File::Kind::real && (!size || checked_size(file.shape(name), name) == *size);
  return is_there ? file.read<double>(name).values : std::vector<double>();
}

void write_orientation(Hdf5File& file, const std::string& name,
                       const std::optional<Orientation>& orientation) {
  if (!orientation) return;
  file.write(name, orientation->to_world, {3, 4});
  file.set_text(name, "role", "orientation");
  file.set_number(name, "space", orientation->space);
}

std::optional<Orientation> read_orientation(const Hdf5File& file, const std::string& name) {
  Orientation orientation;
  const std::vector<double> rows = read_values(file, name, orientation.to_world.size());
  if (rows.empty() || !file.is_number(name, "space")) return {};
  std::ranges::copy(rows, orientation.to_world.begin());
  const double space = file.number(name, "space").value_or(1);
  orientation.space = std::abs(space) <= INT16_MAX ? static_cast<int>(space) : 1;
  return orientation;
}

void write_georeference(Hdf5File& file, const std::string& name,
                        const std::optional<Georeference>& georeference) {
  if (!georeference) return;
  file.write(name, georeference->to_world, {2, 3});
  Settings attributes = georeference->grid_mapping;
  attributes["role"] = "georeference";
  attributes["in_degrees"] = georeference->is_in_degrees ? "true" : "false";
  for (const auto& [key, value] : attributes) file.set_text(name, key, value);
}

std::optional<Georeference> read_georeference(const Hdf5File& file, const std::string& name) {
  Georeference georeference;
  const std::vector<double> rows = read_values(file, name, georeference.to_world.size());
  if (rows.empty() || !file.is_text(name, "in_degrees")) return {};
  std::ranges::copy(rows, georeference.to_world.begin());
  georeference.is_in_degrees = file.text(name, "in_degrees") == "true";
  georeference.grid_mapping = attributes_as_text(file, name);
  georeference.grid_mapping.erase("role");
  georeference.grid_mapping.erase("in_degrees");
  return georeference;
}

void write_sources(Hdf5File& file, const std::vector<SourcePlace>& sources, const std::string& group) {
  Maps columns;
  for (const auto& [recording, x, y] : sources) {
    columns["recording"].push_back(recording);
    columns["x"].push_back(x);
    columns["y"].push_back(y);
  }
  for (const auto& [name, values] : columns) file.write((group + "/").append(name), values, {values.size()});
}

std::vector<SourcePlace> read_sources(const Hdf5File& file, const std::string& group) {
  const Map recordings = read_values(file, group + "/recording"),
            x = read_values(file, group + "/x", recordings.size()),
            y = read_values(file, group + "/y", x.size());
  std::vector<SourcePlace> sources;
  for (std::size_t k = 0; k < y.size(); ++k) {
    if (recordings[k] >= 0 && recordings[k] < max_array_values)
      sources.push_back({static_cast<int>(recordings[k]), x[k], y[k]});
  }
  return sources;
}

Settings attributes_as_text(const Hdf5File& file, const std::string& object) {
  Settings attributes;
  for (const std::string& key : file.attributes(object)) {
    if (file.is_text(object, key)) {
      attributes[key] = fmt::to_string(fmt::join(file.texts(object, key), " "));
    } else if (const std::vector<double> numbers = file.numbers(object, key); !numbers.empty()) {
      attributes[key] = fmt::to_string(fmt::join(numbers, " "));
    }
  }
  return attributes;
}

}  // namespace sdpinn
