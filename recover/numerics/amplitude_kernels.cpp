#include "recover/numerics/amplitude_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "recover/numerics/amplitude_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sdpinn::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Amplitude = std::complex<float>;

// Calls step(tag, index) for whole vectors, and then for each value that is left.
template <class Step>
HWY_INLINE void for_each_vector(std::ptrdiff_t count, const Step& step) {
  const hn::ScalableTag<float> whole;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(whole));
  std::ptrdiff_t at = 0;
  for (; at + lanes <= count; at += lanes) step(whole, at);
  for (; at < count; ++at) step(hn::CappedTag<float, 1>(), at);
}

template <class Tag>
struct Parts {
  HWY_INLINE Parts(Tag d, const Amplitude* from) {
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(from), real, imaginary);
  }
  hn::Vec<Tag> real, imaginary;
};

void scale_amplitudes_simd(const Amplitude* base, const Amplitude* amplitudes, const float* factors,
                           std::ptrdiff_t count, Amplitude* out) {
  for_each_vector(count, [&](auto d, std::ptrdiff_t at) HWY_ATTR {
    const Parts own(d, amplitudes + at);
    const auto factor = hn::LoadU(d, factors + at);
    auto real = own.real * factor, imaginary = own.imaginary * factor;
    if (base != nullptr) {
      const Parts before(d, base + at);
      real += before.real;
      imaginary += before.imaginary;
    }
    hn::StoreInterleaved2(real, imaginary, d, reinterpret_cast<float*>(out + at));
  });
}

void multiply_amplitudes_simd(const Amplitude* a, const Amplitude* b, std::ptrdiff_t count, float* out) {
  for_each_vector(count, [&](auto d, std::ptrdiff_t at) HWY_ATTR {
    const Parts left(d, a + at), right(d, b + at);
    hn::StoreU(hn::MulAdd(left.real, right.real, left.imaginary * right.imaginary), d, out + at);
  });
}

void add_moments_simd(const Amplitude* a, const Amplitude* b, std::ptrdiff_t count, AmplitudeSums sums) {
  for_each_vector(count, [&](auto d, std::ptrdiff_t at) HWY_ATTR {
    const Parts left(d, a + at), right(d, b + at);
    const auto add = [&](float* to, auto term)
                         HWY_ATTR { hn::StoreU(hn::LoadU(d, to + at) + term, d, to + at); };
    add(sums.of_a, hn::MulAdd(left.real, left.real, left.imaginary * left.imaginary));
    add(sums.of_b, hn::MulAdd(right.real, right.real, right.imaginary * right.imaginary));
    add(sums.real, hn::MulAdd(left.real, right.real, left.imaginary * right.imaginary));
    add(sums.imaginary, hn::MulSub(left.real, right.imaginary, left.imaginary * right.real));
  });
}

}  // namespace sdpinn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sdpinn {

HWY_EXPORT(scale_amplitudes_simd);
HWY_EXPORT(multiply_amplitudes_simd);
HWY_EXPORT(add_moments_simd);

void scale_amplitudes(const std::complex<float>* base, const std::complex<float>* amplitudes,
                      const float* factors, std::ptrdiff_t count, std::complex<float>* out) {
  HWY_DYNAMIC_DISPATCH(scale_amplitudes_simd)(base, amplitudes, factors, count, out);
}

void multiply_amplitudes(const std::complex<float>* a, const std::complex<float>* b, std::ptrdiff_t count,
                         float* out) {
  HWY_DYNAMIC_DISPATCH(multiply_amplitudes_simd)(a, b, count, out);
}

void add_moments(const std::complex<float>* a, const std::complex<float>* b, std::ptrdiff_t count,
                 AmplitudeSums sums) {
  HWY_DYNAMIC_DISPATCH(add_moments_simd)(a, b, count, sums);
}

}  // namespace sdpinn
#endif
