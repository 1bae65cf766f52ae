// Local wavenumber analysis: finds the frequency bands and the places in which the data obey -∇²u = k²u, the
// dispersion law k(omega), and a first map of the medium. docs/direct.md describes it.
#pragma once

#include <optional>

#include "recover/wavenumber_analysis/first_map.hpp"

namespace sdpinn::analysis {

struct WavenumberAnalysis {
  Box box;
  std::vector<WaveBand> bands;  // those that hold the wave, with their gaps filled
  Flags inner;                  // the nodes at which the equation is to hold
  FirstMap first;
  Flags foreign = {};    // the regions with a loud signal that is no wave, such as air
  int wild_sensors = 0;  // the number of outlying sensors that were left out and filled in
};

// How far the data at each node fix the maps, from 0 to 1. It falls as the normalised residual rises, and
// with the distance from the inner nodes.
Values support_of(const WavenumberAnalysis& analysis, const Values& normalised_residual);

// Returns nothing if no wave is found anywhere. It moves the frames out of `bands`.
std::optional<WavenumberAnalysis> analysis_of(WaveBands& bands);
// Makes the first map again, under a stated medium's law. The maps of the single bands do not change.
void map_under(const BoxLaw& law, WavenumberAnalysis& analysis);

}  // namespace sdpinn::analysis
