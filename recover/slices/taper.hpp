// The functions of time that a record is weighted by.
#pragma once

#include "recover/slices/lattice.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

using Taper = std::array<Reals, 3>;         // and its first two derivatives, per frame
using TestFunction = std::array<Frame, 3>;  // the weights that give u, u_t and u_tt, by parts

// It rises over one half and falls over the other.
Taper bell_taper(int frames);

// For a run of frames in a record. It is flat but near its ends, so that neighbouring frequencies share
// little noise.
Taper flat_taper(int frames, int frames_of_record);

// For the changes from frame to frame. It is steep at an end where the record is silent, and gentle where the
// wave is cut off. One that falls as it rises leaves a burst whole at more of the sensors.
enum class Fall { by_its_end, as_it_rises };
Taper taper_for_changes(const Observation& record, double noise_variance, Fall fall = Fall::by_its_end);

// The factor on every variance, since neighbouring frequencies of a record's tapered changes share noise.
double overlap_of(const Taper& taper);

// `omega` is in radians a frame.
TestFunction test_function(const Taper& taper, double omega);

// The same for the changes from frame to frame, which obey the equation as the field does. The sensors'
// offsets drop out, and so does a level at which the record ends.
TestFunction on_changes(TestFunction weights);

}  // namespace sdpinn
