// The picture and the report of one recording's result. Each replaces its target whole or not at all.
#pragma once

#include <filesystem>
#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

// Throws InputError unless the name ends in .png, .pdf or .svg. Call it before the work starts.
void check_figure_name(const std::filesystem::path& path);

// The true, recovered and error maps (without a truth, the recovered ones), and sigma where there is one:
// of the medium's own quantity first, then of the speed. The extension picks the format.
void write_picture(const std::filesystem::path& path, const Recovery& recovery, const Dataset& dataset);
// The bytes of that picture.
std::string maps_as_png(const Recovery& recovery, const Dataset& dataset);

// One self-contained HTML page: the verdict and warnings, the maps and the speed with their uncertainty,
// what each stage gave, measured against reconstructed frames, the loss curves and the findings.
void write_report(const std::filesystem::path& path, const std::string& title, const Recovery& recovery,
                  const Dataset& dataset);

}  // namespace sdpinn
