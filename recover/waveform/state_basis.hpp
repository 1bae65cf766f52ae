// A WaveState as a vector of cosine amplitudes: in x and y for the initial value and velocity, and in time
// and around the ring for the forcing. The amplitudes mean the same for every Scheme, and the misfit's
// Hessian is nearly diagonal in them.
#pragma once

#include "recover/waveform/wave_solver.hpp"

namespace sdpinn {

class StateBasis {
 public:
  // The forcing holds frequencies up to `top_frequency`.
  StateBasis(const Domain& domain, int substeps, double top_frequency);

  Eigen::Index size() const { return 2 * nodes() + time_.cols() * ring_.rows(); }

  void expand(const float* amplitudes, WaveState& state) const;
  void expand_transposed(const WaveState& by_state, float* by_amplitudes) const;
  Vector amplitudes_of(const WaveState& state) const;

  // Each amplitude's group. Those of a group are near in frequency and wavenumber, and share a prior
  // variance.
  const std::vector<int>& groups() const { return groups_; }

 private:
  Eigen::Index nodes() const { return velocity_scale_.size(); }

  Matrix rows_, cols_, ring_;  // cosine bases
  Matrix time_;                // [levels, frequencies]
  Matrix velocity_scale_;
  std::vector<int> groups_;
};

}  // namespace sdpinn
