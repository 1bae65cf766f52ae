// Checks for errors that the direct fit's residual cannot show, because the maps absorb them.
#pragma once

#include "recover/direct/direct_fit.hpp"

namespace sdpinn::direct {

// A passive medium cannot amplify a wave. Where the damping is clearly negative, a source acts or the wave
// enters from outside the scan, and the map's error is of the damping's size. Widens the map's sigma there,
// and returns the worst node, if any. `sign` is the sign of a true damping.
std::optional<int> widen_where_wave_grows(const Box& box, float reach, float sign, Fit& fit);

// Widens sigma among gaps. Their filled values obey the equation, so they add nothing and hide the noise.
void widen_in_gaps(const analysis::WavenumberAnalysis& analysis, Fit& fit);

// Whether the scan has one frequency, and most of its wave runs one way. A shift of all wave vectors, as by a
// rolling shutter or a flow, then looks like an ellipse of speeds.
bool is_one_sided(const analysis::WavenumberAnalysis& analysis);

}  // namespace sdpinn::direct
