// The search for a second mode. The first mode usually hides it in the field, but it shows as a peak in the
// wavenumber spectrum of the first mode's residual.
#pragma once

#include "recover/wavenumber_analysis/analysis.hpp"

namespace sdpinn::analysis {

struct ModePoint {
  double omega = 0, wavenumber = 0;
};

// By rising frequency. Empty unless over a third of the bands show it.
std::vector<ModePoint> find_other_mode(const WavenumberAnalysis& analysis);

}  // namespace sdpinn::analysis
