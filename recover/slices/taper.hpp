// Tapers w(t), and test functions w(t) exp(-i omega t) for the equation's weak form in time. Integration by
// parts moves the time derivatives from the noisy record to the test function.
#pragma once

#include "recover/slices/lattice.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

using Taper = std::array<Reals, 3>;         // w and its first two derivatives, per frame
using TestFunction = std::array<Frame, 3>;  // the weights that give u, u_t and u_tt, by parts

// A taper that rises over one half of the frames and falls over the other.
Taper gradual_taper(int frames);

// A taper for a run of frames. It is flat except near its ends, so neighbouring frequencies share little
// noise.
Taper flat_taper(int frames, int frames_of_record);

// A taper for the changes from frame to frame. It is steep at an end where the record is silent, and gentle
// where the wave is cut off. `as_it_rises` makes it symmetric, which leaves a burst whole at more sensors.
enum class Fall { by_its_end, as_it_rises };
Taper taper_for_changes(const Observation& record, double noise_variance, Fall fall = Fall::by_its_end);

// The factor on every variance, since neighbouring frequencies of a record's tapered changes share noise.
double overlap_of(const Taper& taper);

// `omega` is in radians a frame.
TestFunction test_function(const Taper& taper, double omega);

// Applies a test function to the changes from frame to frame, which obey the equation as the field does. The
// sensors' offsets drop out, and so does a level at which the record ends.
TestFunction on_changes(TestFunction weights);

}  // namespace sdpinn
