// Writes datasets. They are read by the general HDF5 reader.
#include <algorithm>

#include "common/file_error.hpp"
#include "common/files/input_log.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/observation.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {
namespace {

void write_vector(Hdf5File& file, const std::string& name, const std::vector<double>& values) {
  file.write(name, values, {values.size()});
}

// Coordinates that rise from 0 follow from the spacing, and need not be stored.
bool starts_at_zero(const Map& coordinates) { return coordinates.front() == 0 && coordinates.back() >= 0; }

void write_places(Hdf5File& file, const Observation& observation) {
  Recovery nodes;
  place_nodes(observation, nodes);
  const bool is_scattered = !observation.positions.empty();
  const auto write_axis = [&](const std::string& name, const Map& coordinates, double Position::*which) {
    if (coordinates.empty()) return;
    Map places;
    for (const Position& position : observation.positions) places.push_back(position.*which);
    if (is_scattered) write_vector(file, name, places);
    if (is_scattered || !starts_at_zero(coordinates))
      write_vector(file, is_scattered ? "/grid" + name : name, coordinates);
  };
  write_axis("/x", nodes.x, &Position::x);
  write_axis("/y", nodes.y, &Position::y);
  if (!nodes.z.empty() && !starts_at_zero(nodes.z)) write_vector(file, "/z", nodes.z);
  write_orientation(file, "/orientation", observation.orientation);
  write_georeference(file, "/georeference", observation.georeference);
}

void write_traces(Hdf5File& file, const Observation& observation, bool with_names) {
  Shape shape = map_shape(trace_grid(observation));
  std::vector<std::string> names{observation.positions.empty() ? "x" : "point", "y", "z"};
  names.resize(shape.size());
  const auto add_axis = [&](std::size_t at, std::size_t length, const char* name) {
    shape.insert(shape.begin() + at, length);
    names.insert(names.begin() + at, name);
  };
  const auto components = static_cast<std::size_t>(observation.components);
  if (components > 1) add_axis(0, components, "component");
  if (!observation.phasors.empty()) {
    std::vector<double> frequencies;
    std::vector<std::complex<double>> values;
    values.reserve(observation.phasors.size() * observation.phasors.front().u.size());
    for (std::size_t k = 0; const Phasor& phasor : observation.phasors) {
      if (k++ % components == 0) frequencies.push_back(phasor.frequency);
      values.insert(values.end(), phasor.u.begin(), phasor.u.end());
    }
    add_axis(0, frequencies.size(), "frequency");
    write_vector(file, "/f", frequencies);
    file.write("/u", values, shape);
  } else {
    add_axis(shape.size(), observation.grid.nt, "time");
    Field joined;
    if (!observation.more_recordings.empty()) {
      const std::size_t fields = observation.more_recordings.size() + 1;
      if (fields > components) add_axis(0, fields / components, "recording");
      joined.reserve(fields * observation.u.size());
      for (const Field* u : recordings_of(observation)) joined.insert(joined.end(), u->begin(), u->end());
    }
    file.write("/u", joined.empty() ? observation.u : joined, shape);
  }
  if (with_names) file.set_texts("/u", "dimensions", names);
}

bool is_stored_dataset(const std::filesystem::path& path) {
  const InputLog::Pause probing;
  try {
    return is_stored_by_sdpinn(Hdf5File::open(path)) && !is_stored_result(path);
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

void write_dataset(const std::filesystem::path& path, const Dataset& dataset) {
  const Observation& observation = dataset.observation;
  if (!observation.phasors.empty() && !recordings_of(observation).empty())
    throw FileError(path,
                    "a dataset holds records in time or complex frames; write the two kinds to two files");
  check_components(observation);
  InputLog log(observation.inputs);
  if (InputLog::find(path) && is_stored_dataset(path)) log.forget(path);
  const int format = dataset_format_of(observation);
  write_stored(path, format, observation.grid, [&](Hdf5File& file) {
    if (observation.band) {
      file.set_number("/", "band_low", observation.band->low);
      file.set_number("/", "band_high", observation.band->high);
    }
    if (!observation.length_unit.empty()) file.set_text("/", "dx_units", observation.length_unit);
    if (!observation.time_unit.empty()) file.set_text("/", "dt_units", observation.time_unit);
    if (observation.noise_sd) file.set_number("/", "noise_sd", *observation.noise_sd);
    if (dataset.truth_frequency) file.set_number("/", "truth_frequency", *dataset.truth_frequency);
    write_traces(file, observation, format > 1 || observation.georeference);
    write_places(file, observation);
    write_sources(file, dataset.sources);
    for (const auto& [name, map] :
         {std::pair("mask", &observation.mask), std::pair("regions", &observation.regions)}) {
      if (map->empty()) continue;
      file.set_integer("/", std::string("has_") + name, 1);
      file.write(std::string("/") + name, *map, map_shape(observation.grid));
    }
    write_maps(file, "/given/", observation.given, observation.grid);
    write_maps(file, "/truth/", dataset.truth, observation.grid);
  });
}

}  // namespace sdpinn
