// The refinement's inner loops, other than the leapfrog step. Counts and strides are multiples of 16, where
// not said otherwise.
#pragma once

#include <cstddef>
#include <cstdint>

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

constexpr int gram_rows = 4, gram_chunk = 16;

// out = the nearest whole numbers to scale * row, for any count.
void pack_row(const float* row, std::ptrdiff_t count, float scale, std::int16_t* out);

// out += X' diag(weights) X in, for a lower triangular X of any size n. Each of its rows runs on in zeros to
// a whole gram_chunk, and rows of zeros make up a multiple of gram_rows.
void apply_gram(const std::int16_t* x, const float* weights, std::ptrdiff_t n, const float* in, float* out);

}  // namespace sdpinn
