// An autoregressive model of a record's typical trace. It predicts each sample from the rest of its trace.
#pragma once

#include "recover/slices/lattice.hpp"

namespace sdpinn {

class TraceModel {
 public:
  // Fitted to the median spectrum of these traces, a column each, so that a minority of them cannot sway it.
  explicit TraceModel(const Dense<double>& traces);

  double variance() const { return variance_; }
  // How far each sample lies from what all the others predict.
  Reals surprises(const Reals& trace) const { return precision_times(trace) / usual_precision_; }
  // The most probable disturbance in a trace with these surprises, if it has these variances at the samples.
  Reals disturbance(const Reals& surprises, const Reals& variances) const;
  // Below this a disturbance cannot be told from the trace's own noise.
  double noise_variance() const { return 1 / usual_precision_; }

 private:
  Reals precision_times(const Reals& trace) const;

  double variance_ = 0, usual_precision_ = 1;
  Dense<double> precision_;  // its lower band: (column, row - column)
};

}  // namespace sdpinn
