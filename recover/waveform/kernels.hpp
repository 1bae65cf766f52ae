// The waveform fit's inner loops, other than the leapfrog step. Counts and strides are multiples of 16,
// unless a comment says otherwise.
#pragma once

#include <cstddef>
#include <cstdint>

namespace sdpinn {

// sums += u - data and squares += (u - data)^2, wherever data is not NaN.
void add_misses(const float* u, const float* data, float* sums, float* squares, std::ptrdiff_t count);

// adjoint += gain * (u - data - offsets), wherever data is not NaN.
void inject_misses(const float* u, const float* data, const float* offsets, const float* gain, float* adjoint,
                   std::ptrdiff_t count);

// One time step's part of the adjoint gradient. `before`, `now` and `next` are three frames that lie `stride`
// apart. by_carry += adjoint * (now - before), and by_change += adjoint * (next - 2 now + before).
void correlate_step(const float* before, std::ptrdiff_t stride, const float* adjoint, float* by_carry,
                    float* by_change, std::ptrdiff_t count);

constexpr int gram_rows = 4;    // apply_gram() takes so many rows at a time
constexpr int gram_chunk = 16;  // its rows' lengths are multiples of this

// out = the nearest whole numbers to scale * row, for any count.
void pack_row(const float* row, std::ptrdiff_t count, float scale, std::int16_t* out);

// out += X' diag(weights) X in, for a lower triangular X of any size n. Each row is padded with zeros to a
// multiple of gram_chunk, and rows of zeros make the number of rows a multiple of gram_rows.
void apply_gram(const std::int16_t* x, const float* weights, std::ptrdiff_t n, const float* in, float* out);

}  // namespace sdpinn
