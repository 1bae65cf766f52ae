// The least-squares fit of one known frequency to a record's traces: u(t) = constant + Re(a exp(-i omega t)).
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

class Tone {
 public:
  // `cycles` says how many cycles have passed at each frame.
  explicit Tone(const std::vector<double>& cycles);
  static Tone one_period(int frames);

  // The complex amplitude a. It is NaN if the trace's samples do not determine it.
  std::complex<double> amplitude(std::span<const double> trace) const;
  // The tone's share of the traces' variance, or of the covariance of neighbouring traces if that share is
  // larger. Independent noise adds nothing to the covariance.
  double share(const Observation& record) const;

 private:
  double share_at_lag(const Observation& record, std::size_t lag) const;

  std::vector<std::complex<double>> turns_;
};

// Replaces each recording in time by the tone's complex frame. `frequencies` has one entry for each set of
// components, and is repeated cyclically if there are more sets.
void to_complex_frames(Observation& observation, const Tone& tone, const std::vector<double>& frequencies);

}  // namespace sdpinn
