// Reads a scene from a parsed TOML table, which is how Python and the benchmark suite hold their scenes.
#pragma once

#include "common/program/toml_file.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

// If `seed` is empty, the scene's own seed is used.
Scene read_scene(const TomlTable& table, std::optional<std::uint64_t> seed,
                 const std::filesystem::path& data_folder = {});

}  // namespace sdpinn
