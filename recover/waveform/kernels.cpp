#include "recover/waveform/kernels.hpp"

#include <hwy/cache_control.h>

#include <cmath>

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

void pack_row_simd(const float* row, std::ptrdiff_t count, float scale, std::int16_t* out) {
  const Tag d;
  const hn::Rebind<std::int16_t, Tag> shorts;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  std::ptrdiff_t i = 0;
  for (; i + lanes <= count; i += lanes)
    hn::StoreU(hn::DemoteTo(shorts, hn::NearestInt(hn::LoadU(d, row + i) * hn::Set(d, scale))), shorts,
               out + i);
  for (; i < count; ++i) out[i] = static_cast<std::int16_t>(std::lrint(row[i] * scale));
}

HWY_INLINE auto load_shorts(const std::int16_t* from) {
  const auto shorts = hn::LoadU(hn::Rebind<std::int16_t, Tag>(), from);
  return hn::ConvertTo(Tag(), hn::PromoteTo(hn::Rebind<std::int32_t, Tag>(), shorts));
}

void apply_gram_simd(const std::int16_t* x, const float* weights, std::ptrdiff_t n, const float* in,
                     float* out) {
  static_assert(gram_rows == 4);
  const Tag d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  for (std::ptrdiff_t r = 0; r < n; r += gram_rows) {
    const std::ptrdiff_t length = (r / gram_chunk + 1) * gram_chunk;
    const std::int16_t *x0 = x, *x1 = x0 + length, *x2 = x1 + length, *x3 = x2 + length;
    x = x3 + length;
    auto s0 = hn::Zero(d), s1 = s0, s2 = s0, s3 = s0;
    for (std::ptrdiff_t i = 0; i < length; i += lanes) {
      const auto v = hn::LoadU(d, in + i);
      s0 = hn::MulAdd(load_shorts(x0 + i), v, s0);
      s1 = hn::MulAdd(load_shorts(x1 + i), v, s1);
      s2 = hn::MulAdd(load_shorts(x2 + i), v, s2);
      s3 = hn::MulAdd(load_shorts(x3 + i), v, s3);
    }
    s0 = hn::SumOfLanes(d, s0) * hn::Set(d, weights[r]);
    s1 = hn::SumOfLanes(d, s1) * hn::Set(d, weights[r + 1]);
    s2 = hn::SumOfLanes(d, s2) * hn::Set(d, weights[r + 2]);
    s3 = hn::SumOfLanes(d, s3) * hn::Set(d, weights[r + 3]);
    for (std::ptrdiff_t i = 0; i < length; i += lanes) {
      // The next rows arrive while these are in the cache.
      hwy::Prefetch(x + 4 * i);
      hwy::Prefetch(x + 4 * i + 32);
      const auto first =
          hn::MulAdd(s0, load_shorts(x0 + i), hn::MulAdd(s1, load_shorts(x1 + i), hn::LoadU(d, out + i)));
      hn::StoreU(hn::MulAdd(s2, load_shorts(x2 + i), hn::MulAdd(s3, load_shorts(x3 + i), first)), d, out + i);
    }
  }
}

}  // namespace sdpinn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sdpinn {

HWY_EXPORT(add_misses_simd);
HWY_EXPORT(inject_misses_simd);
HWY_EXPORT(correlate_step_simd);
HWY_EXPORT(pack_row_simd);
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

void pack_row(const float* row, std::ptrdiff_t count, float scale, std::int16_t* out) {
  HWY_DYNAMIC_DISPATCH(pack_row_simd)(row, count, scale, out);
}

void apply_gram(const std::int16_t* x, const float* weights, std::ptrdiff_t n, const float* in, float* out) {
  HWY_DYNAMIC_DISPATCH(apply_gram_simd)(x, weights, n, in, out);
}

}  // namespace sdpinn
#endif
