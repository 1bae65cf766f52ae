// The table [medium] of a scene file, and what its reader shares with that of the sources.
#pragma once

#include "common/program/toml_file.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

Medium read_medium(const TomlTable& media, const std::string& name, const Grid& grid,
                   const std::filesystem::path& data_folder);

// The tables under `key`, each as often as its `count` says, and each time with draws of its own.
std::vector<TomlTable> counted_tables(const TomlTable& parent, const std::string& key);

// A line needs no y.
double position_y(const TomlTable& table, const Grid& grid);

// The file `path`: in the folder of data if it is there, and else beside the scene.
std::filesystem::path file_named_in(const TomlTable& table, const std::filesystem::path& data_folder);

}  // namespace sdpinn
