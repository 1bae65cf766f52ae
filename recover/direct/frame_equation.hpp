// The equation's residual on one frame of the data, and its derivative with respect to the medium:
//   -L u - k^2 (inertia + loss * velocity) - divergence * grad(log c2) . grad(u) + the ellipse's terms.
// Under a current U, k is that of the frequency omega - q . U, with q the frame's mean wave vector round each
// node. Waves that run another way get a term of the first order, (dk^2 / d omega) U . (i grad - q) u.
#pragma once

#include <functional>

#include "recover/direct/unknowns.hpp"
#include "recover/wavenumber_analysis/analysis.hpp"
#include "recover/wavenumber_analysis/common_motion.hpp"

namespace sdpinn::direct {

class FrameEquation {
 public:
  FrameEquation(const Box& box, const WaveFrame& frame, const analysis::FirstMap& first, bool is_anisotropic);

  // Takes the common motion out of the data, as far as the last linearisation's residual shows it.
  void remove(const analysis::CommonMotion& common);

  // Takes effect at the next linearisation. The first call must come before any call of filtered().
  void set_current(const Current& current);

  // A copy of this equation whose data have passed through a filter.
  FrameEquation filtered(const std::function<Amplitudes(const Amplitudes&)>& filter) const;
  const Amplitudes& inertia() const { return inertia_; }

  // Sets the unknowns at which the functions below are evaluated.
  void linearise(const Unknowns& x);
  const Amplitudes& residual() const { return residual_; }
  Amplitudes times(const Unknowns& change) const;
  // The real part of the adjoint.
  Unknowns adjoint(const Amplitudes& residual) const;

  // The residual's derivatives by the map and by the loss at the same node.
  const Amplitudes& map_factors() const { return map_factors_; }
  const Amplitudes& loss_factors() const { return loss_factors_; }
  // Its derivative by the current along an axis, once a current has been set.
  Amplitudes current_factors(int axis) const { return gradients_[axis] * law_.slopes_by_frequency(); }
  // The complex k^2. Noise n in the data adds -L n - this * M n to the residual.
  const Amplitudes& complex_wavenumbers() const { return complex_wavenumbers_; }
  // The gradient that noise causes on average, given the correlation of the weighted residual with M n.
  Unknowns adjoint_of_noise(const Amplitudes& correlation) const;

 private:
  // grad(map) . grad(u), times a weight for each axis.
  Amplitudes across(const Values& map, const std::array<float, 3>& weights) const;

  Box box_;
  FrameLaw law_;
  std::complex<float> loss_phase_;
  Amplitudes u_, stiffness_, inertia_, velocity_;
  std::array<Amplitudes, number_count> number_factors_;  // derivatives; empty: that unknown stays 0

  float omega_;
  Amplitudes leakage_;  // d inertia / d (the frequency's power in k^2); only under a medium's law
  // Empty without a current:
  std::array<Amplitudes, 2> gradients_;  // i grad u, under the mass stencil
  Current wave_vector_, current_;
  Values doppler_;  // wave vector . current / omega

  std::array<float, 3> across_weights_{};
  Amplitudes residual_, map_factors_, loss_factors_, complex_wavenumbers_;
};

}  // namespace sdpinn::direct
