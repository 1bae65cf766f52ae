// The weights of residuals: each is windowed, and divided by its own spectrum and by its size round each
// place. That one rule stands for white and coloured noise, other modes, clutter and model error: what is
// left over at a wavenumber makes it count less.
#pragma once

#include <functional>

#include "recover/wavenumber_analysis/analysis.hpp"
#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::direct {

class Whitening {
 public:
  // The window fades in over this depth, in cells.
  Whitening(const analysis::WavenumberAnalysis& analysis, float fade_depth);

  const BoxFft& fft() const { return fft_; }
  const analysis::Symbols& symbols() const { return symbols_; }
  float reach() const { return reach_; }
  const Values& window() const { return window_; }
  const Values& weights() const { return weights_; }

  // Bins with about the same value of this lie on one ring.
  void draw_rings(const Values& squared_wavenumbers);
  // Of the power round each ring, at each bin.
  Values ring_means(const Values& power) const;

  void weigh_places(int count, const std::function<const Amplitudes&(int)>& residual);
  // The inverse of its spectrum, under those weights.
  Values gains_for(const Amplitudes& residual) const { return gains_under(weights_, residual); }
  Amplitudes weighted(const Amplitudes& residual, const Values& gains) const;

  // A frame's residual, as that of -L u = k^2 M u.
  struct Sides {
    Amplitudes inertia, residual;
    Values squared_wavenumbers;
  };
  Values normalised_residual(int count, const std::function<Sides(int)>& sides) const;

 private:
  Values gains_under(const Values& weights, const Amplitudes& residual) const;

  float reach_;
  BoxFft fft_;
  analysis::Symbols symbols_;
  Values window_, weights_;
  Eigen::ArrayXi ring_of_bin_;
};

}  // namespace sdpinn::direct
