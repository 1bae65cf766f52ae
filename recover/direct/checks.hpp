// What the direct fit's residual cannot show, since its maps take it up.
#pragma once

#include "recover/direct/direct_fit.hpp"

namespace sdpinn::direct {

// No medium feeds a wave. Where the damping is clearly negative, a source acts or the wave comes from outside
// the scan, and the map is as far off as the damping is. Widens its sigma so, and returns the worst node, if
// any. `sign` is that of a true damping.
std::optional<int> widen_where_wave_grows(const Box& box, float reach, float sign, Fit& fit);

// A gap is filled with values that obey the equation, which add no knowledge and hide the noise.
void widen_in_gaps(const analysis::WavenumberAnalysis& analysis, Fit& fit);

// Whether the scan has one frequency, and most of its wave runs one way. A shift of all wave vectors, as by a
// rolling shutter or a flow, then looks like an ellipse of speeds.
bool is_one_sided(const analysis::WavenumberAnalysis& analysis);

}  // namespace sdpinn::direct
