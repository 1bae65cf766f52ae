// A second mode. It is seldom pure beside the first, but stands out in what that one's equation leaves.
#pragma once

#include "recover/wavenumber_analysis/analysis.hpp"

namespace sdpinn::analysis {

struct ModePoint {
  double omega = 0, wavenumber = 0;
};

// By rising frequency. Empty unless a third of the bands show it.
std::vector<ModePoint> find_other_mode(const WavenumberAnalysis& analysis);

}  // namespace sdpinn::analysis
