#pragma once

#include "common/options.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

OptionTable describe(RecoverOptions& options);

}  // namespace sdpinn
