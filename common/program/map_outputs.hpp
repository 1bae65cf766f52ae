// What every program that fits can write beside its result: a picture of the maps, and exports of them.
#pragma once

#include <filesystem>

#include "common/program/options.hpp"

namespace sdpinn {

struct MapOutputs {
  std::string picture;
  std::vector<std::string> exports;
};

// --picture and --export; [run] in a config file.
OptionTable describe(MapOutputs& outputs);

// Adds their files to `files`, for check_outputs(). Throws InputError if a name says no format.
std::vector<std::filesystem::path> with_map_outputs(std::vector<std::filesystem::path> files,
                                                    const MapOutputs& outputs);

// Names on standard output any file that the user has not named.
void write_map_outputs(const MapOutputs& outputs, const Recovery& recovery, const Dataset& dataset);

}  // namespace sdpinn
