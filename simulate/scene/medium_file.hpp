// The reader of a scene file's [medium] table, and the functions that it shares with the reader of sources.
#pragma once

#include "common/program/toml_file.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

Medium read_medium(const TomlTable& media, const std::string& name, const Grid& grid,
                   const std::filesystem::path& data_folder);

// The tables under `key`, each as often as its `count` says, and each time with draws of its own.
std::vector<TomlTable> counted_tables(const TomlTable& parent, const std::string& key);

// The key `y`, which is optional if the grid is a line.
double position_y(const TomlTable& table, const Grid& grid);

// The file that the key `path` names: in the data folder if it is there, or else beside the scene.
std::filesystem::path file_named_in(const TomlTable& table, const std::filesystem::path& data_folder);

}  // namespace sdpinn
