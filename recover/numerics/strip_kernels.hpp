// The inner loops of the banded and sparse complex algebra. Each works on strips: runs of strip_length
// complex numbers, which fit in registers.
#pragma once

#include <complex>
#include <cstddef>

namespace sdpinn {

constexpr int strip_length = 16;

// out -= the sum over k < count of weights[k] * the strip at first + k * stride.
void subtract_strips(const std::complex<float>* first, std::ptrdiff_t stride,
                     const std::complex<float>* weights, int count, std::complex<float>* out);
void subtract_strips(const std::complex<double>* first, std::ptrdiff_t stride,
                     const std::complex<double>* weights, int count, std::complex<double>* out);

// out = the sum over k < count of weights[k] * the strip at first + picks[k] * stride.
void combine_strips(const std::complex<float>* first, std::ptrdiff_t stride, const int* picks,
                    const std::complex<float>* weights, int count, std::complex<float>* out);
void combine_strips(const std::complex<double>* first, std::ptrdiff_t stride, const int* picks,
                    const std::complex<double>* weights, int count, std::complex<double>* out);

// The sum of conj(a) * b. It may read three values beyond `count`, which must be zero in `a` and finite in
// `b`.
std::complex<double> dot_product(const std::complex<double>* a, const std::complex<double>* b, int count);

// out [columns, strip_length] += the real part of adjoint(sparse) * panel. Each row of `panel` is a strip's
// real parts and then its imaginary ones. The rows before `top` count as zero, and are not read.
void project_panel(const int* starts, const int* rows, const std::complex<float>* values, int columns,
                   int top, const float* panel, float* out);
void project_panel(const int* starts, const int* rows, const std::complex<double>* values, int columns,
                   int top, const double* panel, double* out);

}  // namespace sdpinn
