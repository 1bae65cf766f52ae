// What the readers and writers of sdpinn's own files agree on. docs/formats.md describes the layout.
#pragma once

#include <filesystem>

#include "common/files/array.hpp"
#include "common/files/hdf5_file.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

constexpr int format_version = 1;

// Throws InputError unless this program can read the file's format version.
void check_format_version(const Hdf5File& file, const std::filesystem::path& path);

// [nx, ny], or [nx] for a line.
Shape map_shape(const Grid& grid);

}  // namespace sdpinn
