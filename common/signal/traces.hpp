// Operations on single traces, which the spectrum, the band-pass and the file reader share.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

inline std::span<const double> trace_at(const Observation& observation, std::size_t location) {
  return std::span(observation.u).subspan(location * observation.grid.nt, observation.grid.nt);
}
inline std::span<double> trace_at(Observation& observation, std::size_t location) {
  return std::span(observation.u).subspan(location * observation.grid.nt, observation.grid.nt);
}

// Keeps the frames [begin, end) of every trace.
void keep_frames(Observation& observation, int begin, int end);

// The share of the samples that are not NaN.
double measured_share(const Observation& observation);

// The mean and variance of the samples that are not NaN.
struct Moments {
  std::size_t count = 0;
  double mean = 0, variance = 0;  // the variance of a constant trace is exactly 0
};

Moments moments_of(std::span<const double> trace);

// Copies `trace` less its mean. Short gaps are bridged by a cubic, and long ones by a line. The trace must
// have at least one measured sample.
void copy_centred_and_filled(std::span<const double> trace, std::span<double> copy);

}  // namespace sdpinn
