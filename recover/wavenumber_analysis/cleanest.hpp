// The wavenumber analysis of an observation, with or without each kind of clutter: whichever leaves the purer
// wave.
#pragma once

#include "recover/numerics/stopwatch.hpp"
#include "recover/wavenumber_analysis/analysis.hpp"

namespace sdpinn::analysis {

struct Analysed {
  WaveBands bands;  // without their frames
  std::optional<WavenumberAnalysis> analysis;
  std::vector<Clutter> clutter;  // that was taken out
};

Analysed cleanest_analysis(const Observation& observation, const BandOptions& options, PhaseSeconds& seconds);

}  // namespace sdpinn::analysis
