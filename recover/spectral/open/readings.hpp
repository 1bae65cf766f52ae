// The Gaussian likelihood of each slice's readings under an open boundary, and the learning of its variances.
#pragma once

#include "recover/spectral/open/responses.hpp"

namespace sdpinn::spectral {

struct Readings {
  Readings() = default;
  Readings(const OpenProblem& problem, const OpenState& state, const Responses& responses, int slice);

  // The columns are the responses to the ring and the recording's sources, and a hum. Each has an RMS of 1.
  std::vector<int> places;  // each column's index in source_places_of(), but for the hum
  Reals scales, variances;  // of the columns; a column is a response times its scale
  Frame flaws;              // each sensor's factor on the wave; 0 where it has no reading
  Reals noise;
  Dense<Complex> whitener;  // the inverse of the covariance's Cholesky factor
  Frame white;              // the whitened readings
  Frame weighted;           // the inverse of the covariance times the readings
  Frame matches;    // each column's product with `weighted`; times its variance, that is its amplitude
  Reals strengths;  // each whitened column's squared norm
  Frame wave;       // as the sensors would read it without noise and hum

  // The diagonal of the inverse of the covariance; 0 where there is no reading.
  Reals precisions() const;
};

// One for each slice at the frequencies that `responses` has.
std::vector<Readings> readings_of(const OpenProblem& problem, const OpenState& state,
                                  const Responses& responses);

// The negative logarithm of their likelihood.
double misfit_of(const std::vector<Readings>& readings);
// The real degrees of freedom that the sources leave in the readings.
double freedom_of(const std::vector<Readings>& readings);

// One step of MacKay's rule for each variance. `unabsorbed` is the share of freedom_of() that the maps leave.
void learn_variances(const OpenProblem& problem, const std::vector<Readings>& readings, double unabsorbed,
                     OpenState& state);
// Likewise for the sensors whose misfit is beyond chance.
void learn_faultiness(const std::vector<Readings>& readings, OpenState& state);

}  // namespace sdpinn::spectral
