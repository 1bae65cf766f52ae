// Gathers the stages' outputs into the result's arrays and options.
#pragma once

#include "recover/stages.hpp"

namespace sdpinn {

// Leaves the findings, the verdict and the warnings empty. The wavefields are moved out of `stages`.
Recovery assemble(const Job& job, Stages& stages);

}  // namespace sdpinn
