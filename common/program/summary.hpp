// What the programs print about a result, on standard output.
#pragma once

#include <filesystem>

#include "common/program/options.hpp"

namespace sdpinn {

// The flag --findings.
Option findings_option(bool& is_wanted);

// The answer first: the leading maps, their features and regions, and the errors if the dataset has a truth.
// Undetermined maps are left out. Then the status, the verdict and the warnings. `with_findings` adds the
// other maps, the dispersion curve and all that the fit measured or chose.
void print_result(const Recovery& recovery, const Dataset& dataset, bool with_findings);

// The last line of a run: its time, and what to do next. `picture` is empty if the maps were not drawn.
void print_next_step(const Recovery& recovery, double seconds, const std::filesystem::path& result,
                     const std::string& picture);

}  // namespace sdpinn
