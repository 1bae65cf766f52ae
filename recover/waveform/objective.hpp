// Minus the log posterior of a fit, and its gradient by the adjoint-state method:
//   |u - data|^2 / (2 variance) + the amplitudes' Gaussian prior + each map's MapPenalty.
// The unknowns are the amplitudes of the StateBasis, followed by the maps.
#pragma once

#include "recover/waveform/waveform_fit.hpp"

namespace sdpinn {

class WaveformFitter::Objective {
 public:
  Objective(const WaveformFitter& fitter, const Fit& fit);

  static Vector pack(const Fit& fit);
  void unpack(const Vector& x, Fit& fit) const;
  double operator()(const Vector& x, Vector& gradient);

  // Runs the solver at x, and returns the Fit::misfit there.
  double misfit(const Vector& x);
  const WaveSolver& solver() const { return solver_; }

 private:
  Eigen::Index offset(std::size_t coefficient) const {
    return basis_.size() + static_cast<Eigen::Index>(coefficient) * alpha_.size();
  }
  Eigen::Map<const Matrix> map_in(const Vector& x, std::size_t coefficient) const;
  double run(const Vector& x);

  const WaveformFitter& fitter_;
  WaveSolver solver_;
  StateBasis basis_;
  std::vector<MapPenalty> penalties_;
  WaveState state_, by_state_;
  Vector alpha_, c2_, by_alpha_, by_c2_;
};

}  // namespace sdpinn
