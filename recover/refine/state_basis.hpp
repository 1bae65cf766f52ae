// A WaveState as a vector of cosine amplitudes: in x and y for the first two levels, and in time and around
// the ring for the forcing. The amplitudes mean the same for every Scheme, and the misfit's Hessian is nearly
// diagonal in them.
#pragma once

#include "recover/refine/wave_solver.hpp"

namespace sdpinn {

class StateBasis {
 public:
  // The forcing holds frequencies up to `top_frequency`.
  StateBasis(const Domain& domain, int substeps, double top_frequency);

  Eigen::Index size() const { return 2 * nodes() + time_.cols() * ring_.rows(); }

  void expand(const float* amplitudes, WaveState& state) const;
  void expand_transposed(const WaveState& by_state, float* by_amplitudes) const;
  Vector amplitudes_of(const WaveState& state) const;

  // How far each amplitude may be expected to lie from `guess`, as a variance.
  Vector prior_variances(const Vector& guess) const;

 private:
  Eigen::Index nodes() const { return wavenumbers_.size(); }

  Matrix rows_, cols_, ring_;  // cosine bases
  Matrix time_;                // [levels, frequencies]
  Matrix wavenumbers_, velocity_scale_;
  Vector frequencies_, forcing_scale_;
  double ring_resolution_;  // the wavenumber of the first cosine around the ring
};

}  // namespace sdpinn
