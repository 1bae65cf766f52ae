// Fourier transforms of values on a box, which is padded with zeros so that filters do not wrap round.
#pragma once

#include "recover/numerics/box.hpp"
#include "recover/numerics/line_fft.hpp"

namespace sdpinn {

// The first multiple of `unit` that has only these prime factors. FFTW is quickest with small ones.
int length_with_factors(int least, int unit, std::initializer_list<int> factors);

// Several threads may use one at once.
class BoxFft {
 public:
  BoxFft(const Box& box, float padding);

  const Box& box() const { return box_; }
  const Box& bins() const { return bins_; }
  // Of each bin, in radians a node.
  Values turns_along(int axis) const;
  // A function of those, which is computed only once for each turn.
  Values over_turns(int axis, float (*function)(float)) const;

  Amplitudes forward(const Amplitudes& on_nodes) const;
  // Its inverse.
  Amplitudes backward(Amplitudes on_bins) const;
  Amplitudes filtered(const Amplitudes& on_nodes, const Values& gains) const;
  // The even part of the cyclic convolution of two spectra, over the number of bins. The second is even.
  Values convolved(const Values& first, const Values& second) const;

 private:
  // Along all axes but the first. The slabs are laid out as the bins are, with one for each node along that.
  void forward_across(const Box& nodes, const Amplitudes& on_nodes, Amplitudes& slabs) const;
  Amplitudes backward_across(const Box& nodes, Amplitudes& slabs) const;
  Amplitudes forward_from(const Box& nodes, const Amplitudes& on_nodes) const;

  Box box_, bins_;
  std::array<LineFft, 3> along_;
};

}  // namespace sdpinn
