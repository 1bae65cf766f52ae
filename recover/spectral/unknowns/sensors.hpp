// The sensors' gains, delays and shifts as unknowns: which of them the data call for, and how much they vary.
#pragma once

#include "recover/spectral/solver/state.hpp"

namespace sdpinn::spectral {

struct SensorUnknown {
  int node = 0;
  Flaw flaw = gain;
  double along_x = 0, along_y = 0;  // a shift's direction
  double information = 0;           // the misfit's curvature along it, with only the field left free
};

using SensorUnknowns = std::vector<SensorUnknown>;

// How the reading at a slice changes with an unknown.
Complex response(const SensorUnknown& unknown, double frequency, const Field& field, const SliceCache& cache);

// Larger gains make the field smaller, and with it the equation's residual, though nothing fits better. The
// tilt is a constant that is added to each unknown's gradient to cancel this bias. It takes a sixth off the
// error of the gains.
Reals tilt_of(const TileProblem& problem, const Fields& fields, const SensorUnknowns& unknowns);

Reals values_of(const SensorUnknowns& unknowns, const SensorEffects& sensors);
SensorEffects effects_of(const SensorUnknowns& unknowns, const Reals& values, int nodes);

// Estimates the gains and delays from each reading's ratio to the fields, which must have been solved with
// the flaws counted as noise. It misses only the part of the flaws that looks like a wave.
SensorEffects guess_flaws(const TileProblem& problem, const Fields& fields, const Variances& variances);

// The variance that the flaws add to each slice's readings.
Reals noise_of_flaws(const TileProblem& problem, const FlawVariances& flaws);

// One step for each flaw's variance. `draws` are samples of the posterior, less its mean. A negligible flaw
// is dropped.
void learn_flaw_variances(const TileProblem& problem, const SensorUnknowns& unknowns,
                          const std::vector<Reals>& draws, State& state);

// If `may_add`, adds the kinds of flaw for which the fields' residuals give evidence. Returns the unknowns
// that the data can determine, and sets the others to zero.
SensorUnknowns choose_sensor_unknowns(const TileProblem& problem, const Fields& fields,
                                      const std::vector<Precisions>& precisions, bool may_add, State& state);

}  // namespace sdpinn::spectral
