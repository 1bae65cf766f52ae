// The default method's choice between its two refinements.
#pragma once

#include "recover/run/job.hpp"

namespace sdpinn {

// The spectral fit comes first. Where it finds nothing that the exact equation lacks, the waveform fit
// follows, and is kept if it explains the signal's band down to the noise.
Recovery refine_by_evidence(const Job& job);

}  // namespace sdpinn
