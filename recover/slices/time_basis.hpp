// A whole record as a few frequency slices that add up to it again.
//
// The functions of time are the record's own principal components, turned among themselves so that each is as
// near to one frequency as it can be. Unlike Fourier's, they do not leak where the record is cut off.
#pragma once

#include "recover/slices/slice.hpp"

namespace sdpinn {

struct TimeComponents {
  Dense<double> functions;  // [nt, an even number]
  Reals variances;          // the largest first
};

// The principal components in time of the traces less their means, as far as they stand above the white
// noise.
TimeComponents principal_components(const Observation& record, double noise_variance);

class TimeBasis {
 public:
  // Each trace is whole or wholly missing. What does not stand above the white noise is left out.
  TimeBasis(const Observation& record, double noise_variance);

  // In the recording's units, with the traces' means first.
  const std::vector<FrequencySlice>& slices() const { return slices_; }
  // From an amplitude for each slice at each location, with the slice fastest, to [locations, nt].
  Field synthesise(const Eigen::Ref<const Dense<Complex>>& amplitudes) const;

 private:
  void fit_rates_of_means(double dt);

  Dense<Complex> functions_;  // [nt, slices], of unit length
  double level_ = 0;          // the constant offset of the whole record
  std::vector<FrequencySlice> slices_;
};

}  // namespace sdpinn
