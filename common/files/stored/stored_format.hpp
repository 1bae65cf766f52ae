// What the readers and writers of sdpinn's own files agree on. docs/formats.md describes the layout.
#pragma once

#include <filesystem>

#include "common/files/hdf5_file.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// The newest. A dataset gets 1 unless it needs more.
constexpr int dataset_format_version = 2, result_format_version = 1;

// Other programs have attributes called format_version too.
bool is_stored_by_sdpinn(const Hdf5File& file);

// Throws InputError unless this program can read the file's format version.
void check_format_version(const Hdf5File& file, const std::filesystem::path& path, int newest);

// [nx, ny], or [nx] for a line.
Shape map_shape(const Grid& grid);

// Whole or not at all, with the version and the spacings.
void write_stored(const std::filesystem::path& path, int format, const Grid& grid,
                  const std::function<void(Hdf5File&)>& fill);

// `group` ends in a slash.
void write_maps(Hdf5File& file, const std::string& group, const Maps& maps, const Grid& grid);

// The names of stages and losses are free text, but a slash would make a group.
std::string link_name(const std::string& name);
std::string free_name(const std::string& link);

}  // namespace sdpinn
