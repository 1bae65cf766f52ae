// The wavenumber analysis: which bands hold a wave, where, under which law, and a first map. docs/direct.md
// describes it.
#pragma once

#include <optional>

#include "recover/wavenumber_analysis/first_map.hpp"

namespace sdpinn::analysis {

struct WavenumberAnalysis {
  Box box;
  std::vector<WaveBand> bands;  // those with the wave, their gaps filled
  Flags inner;                  // the nodes at which the equation is to hold
  FirstMap first;
  Flags foreign = {};    // the regions that hold something loud which is no wave
  int wild_sensors = 0;  // that were left out and filled in
};

// From 0 to 1, where a wave of this impurity rules. A rim has that of the nodes just inside it.
Values support_of(const WavenumberAnalysis& analysis, const Values& normalised_residual);

// Nothing if no wave rules anywhere. It takes the frames out of `bands`.
std::optional<WavenumberAnalysis> analysis_of(WaveBands& bands);
// Makes the first map again, under a medium's law. The bands' own maps stay.
void map_under(const BoxLaw& law, WavenumberAnalysis& analysis);

}  // namespace sdpinn::analysis
