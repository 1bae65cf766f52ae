// A result's maps for other programs. sdpinn/files.hpp declares export_maps().
#pragma once

#include <filesystem>

namespace sdpinn {

// Throws InputError unless the name's extension is that of such a format. Call it before the work starts.
void check_export_name(const std::filesystem::path& path);

}  // namespace sdpinn
