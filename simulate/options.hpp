// The flags and config keys of sdpinn-observe.
#pragma once

#include "common/program/options.hpp"
#include "common/program/toml_file.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

OptionTable describe(ObserveOptions& options);

// Reads the flaws from a table whose keys are their option names.
Flaws read_flaws(const TomlTable& toml);

}  // namespace sdpinn
