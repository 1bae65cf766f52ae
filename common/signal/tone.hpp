// One steady oscillation in the traces of a record.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

class Tone {
 public:
  // How many cycles have passed at each frame.
  explicit Tone(const std::vector<double>& cycles);
  static Tone one_period(int frames);

  // By least squares, beside a constant. NaN if the trace's samples do not fix it.
  std::complex<double> amplitude(std::span<const double> trace) const;
  // Its share of the power about each trace's mean. Where that is more, it is of the power that neighbouring
  // traces have in common, to which noise adds nothing.
  double share(const Observation& record) const;

 private:
  double share_at_lag(const Observation& record, std::size_t lag) const;

  std::vector<std::complex<double>> turns_;
};

// Each recording in time becomes the tone's complex frame. `frequencies` has one for each set of components,
// and is gone through as often as it takes.
void to_complex_frames(Observation& observation, const Tone& tone, const std::vector<double>& frequencies);

}  // namespace sdpinn
