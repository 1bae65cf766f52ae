#pragma once

#include "common/program/options.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

OptionTable describe(ObserveOptions& options);

}  // namespace sdpinn
