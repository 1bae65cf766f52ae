// The survey of an observation, with or without each kind of clutter: whichever leaves the purer wave.
#pragma once

#include "recover/numerics/stopwatch.hpp"
#include "recover/wavenumber_analysis/analysis.hpp"

namespace sdpinn::survey {

struct Surveyed {
  WaveBands bands;  // without their frames
  std::optional<Survey> survey;
  std::vector<Clutter> clutter;  // that was taken out
};

Surveyed cleanest_survey(const Observation& observation, const BandOptions& options, PhaseSeconds& seconds);

}  // namespace sdpinn::survey
