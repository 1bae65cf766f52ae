// A result's maps for other programs. sdpinn/files.hpp declares export_maps().
#pragma once

#include <filesystem>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The files that an export may write beside the named one. Throws InputError unless the extension is that of
// an export format. Call it before the work starts.
std::vector<std::filesystem::path> check_export_name(const std::filesystem::path& path);

// As export_maps(). Returns the files that it has written beside the named one.
std::vector<std::filesystem::path> export_with_companions(const std::filesystem::path& path,
                                                          const Recovery& recovery);

}  // namespace sdpinn
