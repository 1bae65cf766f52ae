// Learns the noise and the model error by empirical Bayes. Like every variance of the fit, each is set to its
// sum of squares over its share of the degrees of freedom (MacKay, 1992).
#pragma once

#include "recover/spectral/solver/linearisation.hpp"

namespace sdpinn::spectral {

// By slice, the share of the noise's and the model error's degrees of freedom that the unknowns take up.
struct Absorbed {
  Reals noise, model_error;
};

// Which residuals may loosen the equation, that is, raise its model error at the places where they are large.
enum class Loosening {
  never,
  // Only those that no change of the main map would remove, so that the map gets the first try at an edge.
  beyond_maps,
  any,
};

std::vector<Precisions> precisions_of(const Fields& fields);

// A stochastic estimate of a trace: a draw from the posterior moves the residuals by as much as the unknowns
// can absorb of them.
Absorbed absorbed_by(const TileProblem& problem, const State& state, const Fields& fields,
                     const std::vector<Precisions>& precisions, const Jacobians& jacobians,
                     const std::vector<Reals>& draws);

// One step for each slice's noise and model error, for the faulty sensors and for the places where the
// equation fails. Returns about the largest change in the logarithm of a variance that matters.
double learn_variances(const TileProblem& problem, const Fields& fields,
                       const std::vector<Precisions>& precisions, const Absorbed& absorbed,
                       Loosening loosening, State& state);

}  // namespace sdpinn::spectral
