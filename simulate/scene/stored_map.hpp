// Maps and wavelets that a scene takes from files. The caller adds the file's name to an InputError.
#pragma once

#include <filesystem>
#include <string>

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Reads a map of any size: the array `name` or truth/`name` in a file of any format, the one array of a .npy
// file or a text table, or a picture's brightness. Unless the user chose the name, a missing c2 is taken as
// the square of the array c.
medium::Sampled read_stored_map(const std::filesystem::path& path, const std::string& name,
                                bool name_is_chosen, const Grid& grid);

// Sets a source's samples and frequencies from a vector or a column of numbers. If a table has two columns,
// the first is the time, which also sets sample_step.
void read_wavelet(const std::filesystem::path& path, const std::string& name, Source& source);

}  // namespace sdpinn
