// The misfit between a fitted field and the recording, as figures for the verdict and the plan.
#pragma once

#include <span>

#include "recover/scaled/problem.hpp"

namespace sdpinn {

// Mean squares, in the problem's units.
struct FieldCheck {
  bool is_prediction = false;     // the judging sensors were left out of the fit
  double misfit = 0, signal = 0;  // at the judging sensors
  double noise = 0;
  // Over all sensors: the one with the largest misfit, that misfit, the median misfit, and the signal.
  int worst_location = 0;
  double worst_misfit = 0, usual_misfit = 0, whole_signal = 0;

  double field_unit = 1, points_per_wavelength = 0;
  bool has_signal = true, has_offsets = false;
};

// The judging sensors are those `left_out`, or all sensors if that is empty.
FieldCheck check_field(const Problem& problem, const Matrix& field, std::span<const int> left_out = {});

// The standard deviations of the misfit and of the noise within the signal's band, as shares of the signal's.
// Over all frequencies, white noise would hide a poor fit.
struct BandMisfit {
  double misfit = 0, noise = 0;
};

BandMisfit band_misfit(const Observation& record, const Field& fitted);

}  // namespace sdpinn
