// The survey of a volume. Of three components it is that of their curl, which holds the shear wave alone.
#pragma once

#include "recover/volume/report.hpp"
#include "recover/wavenumber_analysis/cleanest.hpp"

namespace sdpinn::volume {

struct SurveyedVolume {
  survey::Surveyed surveyed;
  VolumeReport report;
  // For the equation of shear: frames of three components, in the survey's bands. Otherwise there are none.
  std::vector<WaveFrame> displacements = {};
};

SurveyedVolume survey_volume(const Observation& observation, BandOptions options, PhaseSeconds& seconds);

}  // namespace sdpinn::volume
