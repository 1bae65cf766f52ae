#pragma once

#include <filesystem>
#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The array of the grid's shape called `name`, or truth/`name`, in a file of any format. Unless the user
// chose the name, the square of c serves for c2, and an array without a name for any. InputError omits the
// file's name.
Map read_stored_map(const std::filesystem::path& path, const std::string& name, bool name_is_chosen,
                    const Grid& grid);

}  // namespace sdpinn
