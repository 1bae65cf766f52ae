// The inner loops that mix complex and real values, which Eigen takes one at a time.
#pragma once

#include <complex>
#include <cstddef>

namespace sdpinn {

// out = base + amplitudes * factors, where `base` may be `out`, or null for 0.
void scale_amplitudes(const std::complex<float>* base, const std::complex<float>* amplitudes,
                      const float* factors, std::ptrdiff_t count, std::complex<float>* out);

// out = the real part of conj(a) b.
void multiply_amplitudes(const std::complex<float>* a, const std::complex<float>* b, std::ptrdiff_t count,
                         float* out);

// add_moments adds |a|^2, |b|^2 and the two parts of conj(a) b to these arrays.
struct AmplitudeSums {
  float *of_a, *of_b, *real, *imaginary;
};
void add_moments(const std::complex<float>* a, const std::complex<float>* b, std::ptrdiff_t count,
                 AmplitudeSums sums);

}  // namespace sdpinn
