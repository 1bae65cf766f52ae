// The wavenumber analysis of a volume. With three components it analyses their curl, which holds the shear
// wave alone.
#pragma once

#include "recover/volume/report.hpp"
#include "recover/wavenumber_analysis/cleanest.hpp"

namespace sdpinn::volume {

struct AnalysedVolume {
  analysis::Analysed analysed;
  VolumeReport report;
  // For the equation of shear: frames of three components, in the wavenumber analysis's bands. Otherwise
  // there are none.
  std::vector<WaveFrame> displacements = {};
};

AnalysedVolume analyse_volume(const Observation& observation, BandOptions options, PhaseSeconds& seconds);

}  // namespace sdpinn::volume
