// Maps and wavelets that a scene takes from files. An InputError does not name the file.
#pragma once

#include <filesystem>
#include <string>

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// The array `name` or truth/`name` in a file of any format, the one array of a .npy file or a text table, or
// a picture's brightness. Unless the user chose the name, the square of c serves for c2. It may have any
// size.
medium::Sampled read_stored_map(const std::filesystem::path& path, const std::string& name,
                                bool name_is_chosen, const Grid& grid);

// Sets a source's samples and frequencies, from a vector or a column of numbers. A table's first of two
// columns is the time, and sets its sample_step too.
void read_wavelet(const std::filesystem::path& path, const std::string& name, Source& source);

}  // namespace sdpinn
