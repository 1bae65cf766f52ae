// What the sensors see beside the fitted wave: a hum that they share, and other modes. A mode is a sum of
// plane waves of nearly one wavenumber, whose amplitudes are fitted together with the field.
#pragma once

#include "recover/spectral/solver/state.hpp"

namespace sdpinn::spectral {

// A wave within this factor of the fitted wavenumber is more likely the fitted wave, changed by the medium.
constexpr double nearest_mode_ratio = 1.35;

// The columns of FieldTask::others: the hum, then each mode's plane waves, times their standard deviations.
Dense<Complex> other_columns(const TileProblem& problem, const State& state, int slice);

// One step for the variances of the hum and of the modes, and for the modes' wavenumbers.
void learn_others(const TileProblem& problem, const Fields& fields, State& state);

struct ModeSearch {
  double ratio = nearest_mode_ratio;  // the least factor between a mode's wavenumber and the fitted one
  double evidence_per_sensor = 0;     // in the logarithm of the likelihood, beyond a fixed amount
};

// A further mode that would explain much of the fields' residuals, if there is one.
std::optional<Mode> find_mode(const TileProblem& problem, const State& state, const Fields& fields,
                              const ModeSearch& search = {});

// False if the tile spans only a small part of a wavelength, where the wave itself looks like a hum.
bool can_tell_hum(const TileProblem& problem, const State& state, int slice);

// Each mode's share of the power. A mode counts only in the slices where it can be told from the fitted wave.
std::vector<double> mode_shares(const TileProblem& problem, const State& state, const Fields& fields);

}  // namespace sdpinn::spectral
