// A scene from TOML that is no file of its own, as Python and the suite have it.
#pragma once

#include "common/program/toml_file.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Without a seed it takes the scene's own.
Scene read_scene(const TomlTable& table, std::optional<std::uint64_t> seed,
                 const std::filesystem::path& data_folder = {});

}  // namespace sdpinn
