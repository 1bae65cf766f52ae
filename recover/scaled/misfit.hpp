// How far a field misses the sensors.
#pragma once

#include <span>

#include "recover/scaled/problem.hpp"

namespace sdpinn {

// field - data at these sensors, less each trace's mean, and 0 where a sample is missing: [sensors, nt].
Matrix misses_at(const Problem& problem, const Matrix& field, std::span<const int> sensors);
// For each sensor, the part of its misses that looks like the traces of `signal`: r' C r / trace(C), with r
// the misses and C the traces' covariance in time. For white noise its mean is the noise's variance.
Vector misses_along_signal(const Problem& problem, const Matrix& field, const Matrix& signal,
                           std::span<const int> sensors);
// The misses' mean square over the samples that are there.
double mean_square_miss(const Problem& problem, const Matrix& field, std::span<const int> sensors);

}  // namespace sdpinn
