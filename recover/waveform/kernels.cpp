#include "recover/waveform/kernels.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "recover/waveform/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sdpinn::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, 16>;

void add_misses_simd(const float* u, const float* data, float* sums, float* squares, std::ptrdiff_t count) {
  const Tag d;
  for (std::ptrdiff_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto seen = hn::LoadU(d, data + i);
    const auto miss = hn::IfThenZeroElse(hn::IsNaN(seen), hn::LoadU(d, u + i) - seen);
    hn::StoreU(hn::LoadU(d, sums + i) + miss, d, sums + i);
    hn::StoreU(hn::MulAdd(miss, miss, hn::LoadU(d, squares + i)), d, squares + i);
  }
}

void inject_misses_simd(const float* u, const float* data, const float* offsets, const float* gain,
                        float* adjoint, std::ptrdiff_t count) {
  const Tag d;
  for (std::ptrdiff_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto seen = hn::LoadU(d, data + i);
    const auto miss =
        hn::IfThenZeroElse(hn::IsNaN(seen), hn::LoadU(d, u + i) - seen - hn::LoadU(d, offsets + i));
    hn::StoreU(hn::MulAdd(hn::LoadU(d, gain + i), miss, hn::LoadU(d, adjoint + i)), d, adjoint + i);
  }
}

void correlate_step_simd(const float* before, std::ptrdiff_t stride, const float* adjoint, float* by_carry,
                         float* by_change, std::ptrdiff_t count) {
  const Tag d;
  for (std::ptrdiff_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto now = hn::LoadU(d, before + stride + i), weight = hn::LoadU(d, adjoint + i);
    const auto last_move = now - hn::LoadU(d, before + i), move = hn::LoadU(d, before + 2 * stride + i) - now;
    hn::StoreU(hn::MulAdd(weight, last_move, hn::LoadU(d, by_carry + i)), d, by_carry + i);
    hn::StoreU(hn::MulAdd(weight, move - last_move, hn::LoadU(d, by_change + i)), d, by_change + i);
  }
}

void apply_gram_simd(const float* x, std::ptrdiff_t n, const float* in, float* out) {
  const Tag d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  std::fill_n(out, n, 0.0F);
  for (std::ptrdiff_t r = 0; r < n; ++r) {
    const float* row = x + r * n;
    // Whole vectors run on into the zeros above the diagonal.
    const std::ptrdiff_t whole = std::min(r / lanes + 1, n / lanes) * lanes;
    auto sum = hn::Zero(d);
    for (std::ptrdiff_t i = 0; i < whole; i += lanes)
      sum = hn::MulAdd(hn::LoadU(d, row + i), hn::LoadU(d, in + i), sum);
    float dot = hn::GetLane(hn::SumOfLanes(d, sum));
    for (std::ptrdiff_t i = whole; i <= r; ++i) dot += row[i] * in[i];
    for (std::ptrdiff_t i = 0; i < whole; i += lanes) {
      hn::StoreU(hn::MulAdd(hn::Set(d, dot), hn::LoadU(d, row + i), hn::LoadU(d, out + i)), d, out + i);
    }
    for (std::ptrdiff_t i = whole; i <= r; ++i) out[i] += dot * row[i];
  }
}

}  // namespace sdpinn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sdpinn {

HWY_EXPORT(add_misses_simd);
HWY_EXPORT(inject_misses_simd);
HWY_EXPORT(correlate_step_simd);
HWY_EXPORT(apply_gram_simd);

void add_misses(const float* u, const float* data, float* sums, float* squares, std::ptrdiff_t count) {
  HWY_DYNAMIC_DISPATCH(add_misses_simd)(u, data, sums, squares, count);
}

void inject_misses(const float* u, const float* data, const float* offsets, const float* gain, float* adjoint,
                   std::ptrdiff_t count) {
  HWY_DYNAMIC_DISPATCH(inject_misses_simd)(u, data, offsets, gain, adjoint, count);
}

void correlate_step(const float* before, std::ptrdiff_t stride, const float* adjoint, float* by_carry,
                    float* by_change, std::ptrdiff_t count) {
  HWY_DYNAMIC_DISPATCH(correlate_step_simd)(before, stride, adjoint, by_carry, by_change, count);
}

void apply_gram(const float* x, std::ptrdiff_t n, const float* in, float* out) {
  HWY_DYNAMIC_DISPATCH(apply_gram_simd)(x, n, in, out);
}

}  // namespace sdpinn
#endif
