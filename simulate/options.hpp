#pragma once

#include "common/options.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

OptionTable describe(ObserveOptions& options);

}  // namespace sdpinn
