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

  // Takes off the data what they share beyond the equation, at the last place of linearisation.
  void remove(const analysis::CommonMotion& common);

  // For the next linearisation. The first call must come before any filter.
  void set_current(const Current& current);

  // The same on data that have passed through a filter.
  FrameEquation filtered(const std::function<Amplitudes(const Amplitudes&)>& filter) const;
  const Amplitudes& inertia() const { return inertia_; }

  // The functions below hold at this place.
  void linearise(const Unknowns& x);
  const Amplitudes& residual() const { return residual_; }
  Amplitudes times(const Unknowns& change) const;
  // The real part of the adjoint.
  Unknowns adjoint(const Amplitudes& residual) const;

  // The residual's factors on a change of each map at the same node.
  const Amplitudes& map_factors() const { return map_factors_; }
  const Amplitudes& loss_factors() const { return loss_factors_; }
  // And on a change of the current along an axis, once one has been set.
  Amplitudes current_factors(int axis) const { return gradients_[axis] * law_.slopes_by_frequency(); }
  // Of noise n in the data, the residual has -L n - this * M n.
  const Amplitudes& complex_wavenumbers() const { return complex_wavenumbers_; }
  // The expected adjoint of a residual whose correlation with M n is this.
  Unknowns adjoint_of_noise(const Amplitudes& correlation) const;

 private:
  // grad(map) . grad(u), times a weight for each axis.
  Amplitudes across(const Values& map, const std::array<float, 3>& weights) const;

  Box box_;
  FrameLaw law_;
  std::complex<float> loss_phase_;
  Amplitudes u_, stiffness_, inertia_, velocity_;
  std::array<Amplitudes, number_count> number_factors_;  // empty: that number stays 0

  float omega_;
  Amplitudes leakage_;  // the inertia's slope by the power of the frequency; only under a medium's law
  // Empty without a current:
  std::array<Amplitudes, 2> gradients_;  // i grad u, under the mass stencil
  Current wave_vector_, current_;
  Values doppler_;  // their product, over omega

  std::array<float, 3> across_weights_{};
  Amplitudes residual_, map_factors_, loss_factors_, complex_wavenumbers_;
};

}  // namespace sdpinn::direct
