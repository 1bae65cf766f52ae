// How far a result can be trusted, in plain words: the findings, the verdict and the warnings.
#pragma once

#include <span>

#include "recover/problem.hpp"

namespace sdpinn {

// field - data at these sensors, less each trace's mean, and 0 where a sample is missing: [sensors, nt].
Matrix misses_at(const Problem& problem, const Matrix& field, std::span<const int> sensors);
// For each sensor, the variance of white noise that would look as much like the traces of `signal` as its
// misses do.
Vector misses_along_signal(const Problem& problem, const Matrix& field, const Matrix& signal,
                           std::span<const int> sensors);
// The misses' mean square over the samples that are there.
double mean_square_miss(const Problem& problem, const Matrix& field, std::span<const int> sensors);

// What the recording itself shows: no signal, too few points per wavelength, offsets.
void judge_recording(const Problem& problem, Recovery& recovery);

// A network's fit to the sensors that it was trained on.
void judge_network(const Problem& problem, const Matrix& field, Recovery& recovery);

// `field` is from a fit that did not see the sensors `left_out`.
void judge_prediction(const Problem& problem, const Matrix& field, std::span<const int> left_out,
                      Recovery& recovery);

void judge_maps(const Problem& problem, const Matrices& maps, const Matrices& sigmas, Recovery& recovery);

}  // namespace sdpinn
