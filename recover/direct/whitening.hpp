// Whitens the residuals: each is windowed, and divided by its own spectrum and by its local size. That one
// rule covers white and coloured noise, other modes, clutter and model error, since a wavenumber or a place
// with a large residual gets little weight.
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

  // Groups the Fourier bins in rings of about equal wavenumber.
  void draw_rings(const Values& squared_wavenumbers);
  // Gives each bin the mean power of its ring.
  Values ring_means(const Values& power) const;

  void weigh_places(int count, const std::function<const Amplitudes&(int)>& residual);
  // The inverse of the residual's power spectrum, under the places' weights.
  Values gains_for(const Amplitudes& residual) const { return gains_under(weights_, residual); }
  Amplitudes weighted(const Amplitudes& residual, const Values& gains) const;

  // One frame's terms, scaled to the form -L u - k^2 M u = residual.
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
