// Learns the noise and the model error by empirical Bayes. Like every variance of the fit, each is set to its
// sum of squares over its share of the degrees of freedom (MacKay, 1992).
#pragma once

#include "recover/spectral/solver/state.hpp"

namespace sdpinn::spectral {

// Which residuals may loosen the equation, that is, raise its model error at the places where they are large.
enum class Loosening {
  never,
  // Only those that no change of the main map would remove, so that the map gets the first try at an edge.
  // Round a source this takes a quarter off the error.
  beyond_maps,
  any,
};

std::vector<Precisions> precisions_of(const Fields& fields);

// One step for each slice's noise and model error, for the faulty sensors and for the places where the
// equation fails. Returns about the largest change in the logarithm of a variance that matters.
double learn_variances(const TileProblem& problem, const Fields& fields,
                       const std::vector<Precisions>& precisions, Loosening loosening, State& state);

}  // namespace sdpinn::spectral
