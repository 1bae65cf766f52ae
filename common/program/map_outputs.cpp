#include "common/program/map_outputs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/figures/recording_report.hpp"
#include "common/files/stored/export.hpp"
#include "common/text.hpp"

namespace sdpinn {

OptionTable describe(MapOutputs& outputs) {
  return {{"run.picture", &outputs.picture, "Also draw the maps, as .png, .pdf or .svg"},
          {"run.export", &outputs.exports,
           "Also write the maps with their coordinates and units, as .csv, .nc, .nii or .nii.gz"}};
}

std::vector<std::filesystem::path> with_map_outputs(std::vector<std::filesystem::path> files,
                                                    const MapOutputs& outputs) {
  if (!outputs.picture.empty()) check_figure_name(files.emplace_back(outputs.picture));
  for (const std::string& path : outputs.exports) {
    files.emplace_back(path);
    std::ranges::copy(check_export_name(path), std::back_inserter(files));
  }
  return files;
}

void write_map_outputs(const MapOutputs& outputs, const Recovery& recovery, const Dataset& dataset) {
  if (!outputs.picture.empty()) write_picture(outputs.picture, recovery, dataset);
  for (const std::string& path : outputs.exports) {
    std::vector<std::string> names;
    for (const auto& companion : export_with_companions(path, recovery))
      names.push_back(companion.filename().string());
    if (!names.empty())
      fmt::print("{} has the leading map, and beside it are {}\n", path, listed(names, "and"));
  }
}

}  // namespace sdpinn
