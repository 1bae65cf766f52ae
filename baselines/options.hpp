#pragma once

#include "common/program/options.hpp"
#include "sdpinn/baselines.hpp"

namespace sdpinn {

OptionTable describe(SplineOptions& options);
OptionTable describe(SvtOptions& options);
OptionTable describe(LocalOptions& options);

}  // namespace sdpinn
