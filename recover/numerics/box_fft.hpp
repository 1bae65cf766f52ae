// Fourier transforms of values on a box, which is padded with zeros so that filters do not wrap round.
#pragma once

#include "recover/numerics/box.hpp"
#include "recover/numerics/line_fft.hpp"

namespace sdpinn {

// The first multiple of `unit`, from `least` on, that has only these prime factors. FFTW is quickest with
// small ones.
int length_with_factors(int least, int unit, std::initializer_list<int> factors);

// Several threads may use one at once.
class BoxFft {
 public:
  BoxFft(const Box& box, float padding);

  const Box& box() const { return box_; }
  const Box& bins() const { return bins_; }
  // Each bin's wavenumber along an axis, in radians per node.
  Values turns_along(int axis) const;
  // A function of that wavenumber at each bin. It is computed only once for each distinct value.
  Values over_turns(int axis, float (*function)(float)) const;

  Amplitudes forward(const Amplitudes& on_nodes) const;
  // The inverse of forward().
  Amplitudes backward(Amplitudes on_bins) const;
  Amplitudes filtered(const Amplitudes& on_nodes, const Values& gains) const;
  // The even part of the cyclic convolution of two spectra, over the number of bins. The second is even.
  Values convolved(const Values& first, const Values& second) const;

 private:
  // These transform along all axes but the first. `slabs` has one slab of bins for each node along the first.
  void forward_across(const Box& nodes, const Amplitudes& on_nodes, Amplitudes& slabs) const;
  Amplitudes backward_across(const Box& nodes, Amplitudes& slabs) const;
  Amplitudes forward_from(const Box& nodes, const Amplitudes& on_nodes) const;

  Box box_, bins_;
  std::array<LineFft, 3> along_;
};

}  // namespace sdpinn
