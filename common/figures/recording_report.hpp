// The picture and the HTML report of one recording's result. Both files are written atomically.
#pragma once

#include <filesystem>
#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

// Throws InputError unless the name ends in .png, .pdf or .svg. Call it before the work starts.
void check_figure_name(const std::filesystem::path& path);

// Draws the true, recovered, error and sigma maps, where they exist: first of the medium's own quantity, such
// as a thickness, and then of the speed. The extension picks the format.
void write_picture(const std::filesystem::path& path, const Recovery& recovery, const Dataset& dataset);
// The bytes of that picture.
std::string maps_as_png(const Recovery& recovery, const Dataset& dataset);

// One self-contained HTML page: the verdict and warnings, the maps and the speed with their uncertainty,
// what each stage gave, measured against reconstructed frames, the loss curves and the findings.
void write_report(const std::filesystem::path& path, const std::string& title, const Recovery& recovery,
                  const Dataset& dataset);

}  // namespace sdpinn
