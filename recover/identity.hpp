#pragma once

#include "recover/run/checkpoint.hpp"

namespace sdpinn {

// The options and the input's checksums, by which a checkpoint or another process knows the same problem.
Identity identity_of(const Observation& observation, const RecoverOptions& options);

}  // namespace sdpinn
