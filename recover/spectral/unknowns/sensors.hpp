// The sensors' gains, delays and shifts as unknowns: which of them the data call for, and how much they vary.
#pragma once

#include "recover/spectral/solver/state.hpp"

namespace sdpinn::spectral {

struct SensorUnknown {
  int node = 0;
  Flaw flaw = gain;
  double along_x = 0, along_y = 0;  // a shift's direction
  double information = 0;           // the curvature of the misfit, with all else but the field held
};

using SensorUnknowns = std::vector<SensorUnknown>;

// How the reading at a slice changes with an unknown.
Complex response(const SensorUnknown& unknown, double frequency, const Field& field, const SliceCache& cache);

// Larger gains make the field smaller, and with it the equation's residual, though nothing fits better. This
// slope of the objective, by each unknown, cancels that pull.
Reals tilt_of(const TileProblem& problem, const Fields& fields, const SensorUnknowns& unknowns);

Reals values_of(const SensorUnknowns& unknowns, const SensorEffects& sensors);
SensorEffects effects_of(const SensorUnknowns& unknowns, const Reals& values, int nodes);

// Gains and delays by each reading's ratio to the fields, which must have taken the flaws for noise. It finds
// all of them but the part that looks like a wave.
SensorEffects guess_flaws(const TileProblem& problem, const Fields& fields, const Variances& variances);

// The variance that the flaws add to each slice's readings.
Reals noise_of_flaws(const TileProblem& problem, const FlawVariances& flaws);

// From draws of the posterior, less its mean. A negligible flaw is dropped.
void learn_flaw_variances(const TileProblem& problem, const SensorUnknowns& unknowns,
                          const std::vector<Reals>& draws, State& state);

// Takes up the flaws for which the fields' residuals speak. Returns the unknowns that the data can fix; the
// others become zero.
SensorUnknowns choose_sensor_unknowns(const TileProblem& problem, const Fields& fields,
                                      const std::vector<Precisions>& precisions, bool may_add, State& state);

}  // namespace sdpinn::spectral
