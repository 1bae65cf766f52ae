// Shortens a long, oversampled or mostly silent record by trimming and decimation. The field's equation still
// holds on the result.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

struct CondenseOptions {
  int short_frames = 256;          // a record of this length or less is not decimated
  int max_frames = 512;            // a record longer than this is cut to its most energetic window
  double samples_per_period = 20;  // the least that decimation leaves, at the RMS frequency
};

// Frame k of `observation` is the original's frame first_frame + k * frame_step.
struct Condensed {
  Observation observation;
  int first_frame = 0, frame_step = 1;
};

// Drops silent starts and ends and the frames that a band-pass has spoilt, decimates, and keeps the most
// energetic window. A short record that is neither band-passed nor mostly silent comes back untouched.
Condensed condense(Observation record, const CondenseOptions& options = {});

}  // namespace sdpinn
