#pragma once

#include <filesystem>
#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The array `name` or truth/`name` in a file of any format, or the one array of a .npy file or a text table.
// Unless the user chose the name, the square of c serves for c2. An InputError does not name the file.
Map read_stored_map(const std::filesystem::path& path, const std::string& name, bool name_is_chosen,
                    const Grid& grid);

}  // namespace sdpinn
