// The JSON file that dcm2niix writes beside a NIfTI file, with the keys of BIDS.
#pragma once

#include <filesystem>

#include "common/files/arrays/contents.hpp"

namespace sdpinn {

struct Sidecar {
  SeriesNotes series;
  std::optional<double> slice_spacing, slice_thickness;  // in millimetres
};

// The result is empty if there is no such file, and also, with a warning, if it is no JSON object.
Sidecar read_sidecar(const std::filesystem::path& path, std::vector<std::string>& warnings);

}  // namespace sdpinn
