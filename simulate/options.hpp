#pragma once

#include "common/program/options.hpp"
#include "common/program/toml_file.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

OptionTable describe(ObserveOptions& options);

// From a table whose keys are the flags of the flaws.
Flaws read_flaws(const TomlTable& toml);

}  // namespace sdpinn
