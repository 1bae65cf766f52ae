// The refinement's inner loops, other than the leapfrog step. Counts and strides are multiples of 16, where
// not said otherwise.
#pragma once

#include <cstddef>

namespace sdpinn {

// sums += u - data and squares += (u - data)^2, wherever data is not NaN.
void add_misses(const float* u, const float* data, float* sums, float* squares, std::ptrdiff_t count);

// adjoint += gain * (u - data - offsets), wherever data is not NaN.
void inject_misses(const float* u, const float* data, const float* offsets, const float* gain, float* adjoint,
                   std::ptrdiff_t count);

// For the step that made `next`: by_carry += adjoint * (now - before), by_change += adjoint * (the second
// difference). The three frames lie `stride` apart.
void correlate_step(const float* before, std::ptrdiff_t stride, const float* adjoint, float* by_carry,
                    float* by_change, std::ptrdiff_t count);

// out = X' X in, for a lower triangular X of any size n, read once.
void apply_gram(const float* x, std::ptrdiff_t n, const float* in, float* out);

}  // namespace sdpinn
