// One slice's readings under their covariance, and the variances that all slices teach.
#pragma once

#include "recover/spectral/open/responses.hpp"

namespace sdpinn::spectral {

struct Readings {
  Readings() = default;
  Readings(const OpenProblem& problem, const OpenState& state, const Responses& responses, int slice);

  // Its columns are the ring's places, the recording's sources, and a hum. Each has an RMS of 1.
  std::vector<int> places;  // of all but the hum, among source_places_of
  Reals scales, variances;  // of the columns; a response times its scale is one
  Frame flaws;              // each sensor's factor on the wave; 0 where it has no reading
  Reals noise;
  Dense<Complex> whitener;  // the inverse of the covariance's Cholesky factor
  Frame white;              // the readings times that
  Frame pull;               // and times the inverse of the covariance
  Frame matches;            // of the columns with the pull; times the variances, they are the amplitudes
  Reals strengths;          // each whitened column's squared norm
  Frame wave;               // as the sensors would read it without noise and hum

  // The diagonal of the inverse of the covariance; 0 where there is no reading.
  Reals precisions() const;
};

// Of each slice of the responses' frequencies.
std::vector<Readings> readings_of(const OpenProblem& problem, const OpenState& state,
                                  const Responses& responses);

// The negative logarithm of their likelihood.
double misfit_of(const std::vector<Readings>& readings);
// How many real numbers the sources leave to be explained.
double freedom_of(const std::vector<Readings>& readings);

// One of MacKay's steps for each variance. `unabsorbed` is the share of that freedom which the maps leave.
void learn_variances(const OpenProblem& problem, const std::vector<Readings>& readings, double unabsorbed,
                     OpenState& state);
// Likewise for the sensors whose misfit is beyond chance.
void learn_faultiness(const std::vector<Readings>& readings, OpenState& state);

}  // namespace sdpinn::spectral
