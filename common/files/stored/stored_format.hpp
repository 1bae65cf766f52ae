// What the readers and writers of sdpinn's own files agree on. docs/formats.md describes the layout.
#pragma once

#include <filesystem>

#include "common/files/formats/hdf5_file.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// A file gets the oldest format that can hold it, so that earlier releases read all that they can.
constexpr int newest_dataset_format = 3, newest_result_format = 2;
int dataset_format_of(const Observation& observation);
int result_format_of(const Recovery& recovery);

// It checks more than format_version, since other programs use that attribute too.
bool is_stored_by_sdpinn(const Hdf5File& file);

// Whether the file is a result that one of sdpinn's methods has written.
bool is_stored_result(const std::filesystem::path& path);

// The nodes of a result, with their coordinates and their unit, and no field.
Observation nodes_of(const Recovery& recovery);

// Throws InputError unless this program can read the file's format version.
void check_format_version(const Hdf5File& file, const std::filesystem::path& path, int newest);

// [nx, ny]; for a line [nx], and for a volume [nx, ny, nz].
Shape map_shape(const Grid& grid);

// Writes a file atomically: the format version and the spacings, and then whatever `fill` adds.
void write_stored(const std::filesystem::path& path, int format, const Grid& grid,
                  const std::function<void(Hdf5File&)>& fill);

// `group` ends in a slash.
void write_maps(Hdf5File& file, const std::string& group, const Maps& maps, const Grid& grid);

// The array's values. Empty if it is absent, or if `size` is given and it has another number of values.
std::vector<double> read_values(const Hdf5File& file, const std::string& name,
                                std::optional<std::size_t> size = {});

// As an array of three rows of four, with the attribute `space`.
void write_orientation(Hdf5File& file, const std::string& name,
                       const std::optional<Orientation>& orientation);
std::optional<Orientation> read_orientation(const Hdf5File& file, const std::string& name);

// As an array of two rows of three, with the attribute `in_degrees`, and those of the grid mapping.
void write_georeference(Hdf5File& file, const std::string& name,
                        const std::optional<Georeference>& georeference);
std::optional<Georeference> read_georeference(const Hdf5File& file, const std::string& name);

// As the columns recording, x and y.
void write_sources(Hdf5File& file, const std::vector<SourcePlace>& sources,
                   const std::string& group = "/sources");
std::vector<SourcePlace> read_sources(const Hdf5File& file, const std::string& group = "/sources");

// The attributes of an object, with numbers as text.
Settings attributes_as_text(const Hdf5File& file, const std::string& object);

// Escapes free text, such as a stage's name, for HDF5, where a slash would make a group. free_name undoes it.
std::string link_name(const std::string& name);
std::string free_name(const std::string& link);

}  // namespace sdpinn
