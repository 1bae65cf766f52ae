// Fourier transforms of many lines of one length, wherever they lie in an array. A few at a time are copied
// side by side, transformed and copied back. FFTW's own plans for several axes take up to ten times as long,
// unless they are measured; and a measured plan would differ from run to run, as would the maps' last bits.
#pragma once

#include <complex>
#include <cstddef>

#include "common/numerics/fft.hpp"

namespace sdpinn {

// Several threads may use one at once.
class LineFft {
 public:
  // Value i of line k is at first[i * step + k * apart]. Only the first `length` values of a line exist:
  // the rest are read as 0, and not written.
  template <class Value>
  struct Lines {
    Value* first;
    std::ptrdiff_t step, apart;
    int length;
  };
  using Source = Lines<const std::complex<float>>;
  using Target = Lines<std::complex<float>>;

  LineFft() = default;
  LineFft(int length, bool has_many_lines);

  // A target may be its own source. Neither direction divides by the length.
  void forward(int count, Source from, Target to) const;
  void backward(int count, Source from, Target to, float scale = 1) const;
  // Forward, times the gains, and backward.
  void filter(int count, Source from, Lines<const float> gains, Target to) const;

 private:
  template <class Work>
  void in_batches(int count, Source from, Target to, float scale, const Work& work) const;

  int length_ = 0, batch_ = 0, pitch_ = 0;
  FftPlan forward_, backward_;
};

}  // namespace sdpinn
