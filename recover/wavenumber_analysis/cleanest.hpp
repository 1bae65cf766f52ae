// Runs the wavenumber analysis with and without the removal of each kind of clutter, and keeps the run that
// has the lower normalised residual.
#pragma once

#include "recover/numerics/stopwatch.hpp"
#include "recover/wavenumber_analysis/analysis.hpp"

namespace sdpinn::analysis {

struct Analysed {
  WaveBands bands;  // without their frames
  std::optional<WavenumberAnalysis> analysis;
  std::vector<Clutter> clutter;  // the kinds that were taken out
};

Analysed cleanest_analysis(const Observation& observation, const BandOptions& options, PhaseSeconds& seconds);

}  // namespace sdpinn::analysis
