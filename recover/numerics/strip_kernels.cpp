#include "recover/numerics/strip_kernels.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "recover/numerics/strip_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sdpinn::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
template <class Real>
using Tag = hn::CappedTag<Real, strip_length / 2>;
using Number = std::complex<double>;

// GCC would load the vector again for each use, and strips in a band straddle cache lines.
template <class Real>
HWY_INLINE auto load_once(const Real* from) {
  auto vector = hn::LoadU(Tag<Real>(), from);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  asm("" : "+v"(vector.raw));
#endif
  return vector;
}

#if HWY_TARGET != HWY_SCALAR
template <class Vector>
HWY_INLINE Vector swap_parts(Vector vector) {
  return hn::Reverse2(hn::DFromV<Vector>(), vector);
}
#endif

// Sums weights[k] * strip_at(k) over k. Calls finish(index, vector) for each vector of the sum, with the
// index counted in real numbers.
template <class Real, class StripAt, class Finish>
HWY_INLINE void sum_strips(const StripAt& strip_at, const std::complex<Real>* weights, int count,
                           const Finish& finish) {
  const Tag<Real> d;
#if HWY_TARGET == HWY_SCALAR
  for (int i = 0; i < strip_length; ++i) {
    std::complex<Real> sum = 0;
    for (int k = 0; k < count; ++k) sum += weights[k] * strip_at(k)[i];
    finish(2 * i, hn::Set(d, sum.real()));
    finish(2 * i + 1, hn::Set(d, sum.imag()));
  }
#else
  const int lanes = static_cast<int>(hn::Lanes(d));
  const auto signs = hn::OddEven(hn::Set(d, Real{1}), hn::Set(d, Real{-1}));
  for (int at = 0; at < 2 * strip_length; at += 4 * lanes) {
    // The products with the weights' real and imaginary parts are put together only at the end.
    auto r0 = hn::Zero(d), r1 = r0, r2 = r0, r3 = r0, i0 = r0, i1 = r0, i2 = r0, i3 = r0;
    for (int k = 0; k < count; ++k) {
      const Real* strip = reinterpret_cast<const Real*>(strip_at(k)) + at;
      const auto real = hn::Set(d, weights[k].real()), imag = hn::Set(d, weights[k].imag());
      const auto v0 = load_once(strip), v1 = load_once(strip + lanes);
      const auto v2 = load_once(strip + 2 * lanes), v3 = load_once(strip + 3 * lanes);
      r0 = hn::MulAdd(real, v0, r0);
      i0 = hn::MulAdd(imag, v0, i0);
      r1 = hn::MulAdd(real, v1, r1);
      i1 = hn::MulAdd(imag, v1, i1);
      r2 = hn::MulAdd(real, v2, r2);
      i2 = hn::MulAdd(imag, v2, i2);
      r3 = hn::MulAdd(real, v3, r3);
      i3 = hn::MulAdd(imag, v3, i3);
    }
    finish(at, hn::MulAdd(signs, swap_parts(i0), r0));
    finish(at + lanes, hn::MulAdd(signs, swap_parts(i1), r1));
    finish(at + 2 * lanes, hn::MulAdd(signs, swap_parts(i2), r2));
    finish(at + 3 * lanes, hn::MulAdd(signs, swap_parts(i3), r3));
  }
#endif
}

template <class Real>
void subtract_strips_simd(const std::complex<Real>* first, std::ptrdiff_t stride,
                          const std::complex<Real>* weights, int count, std::complex<Real>* out) {
  auto* parts = reinterpret_cast<Real*>(out);
  sum_strips([&](int k) HWY_ATTR { return first + k * stride; }, weights, count,
             [&](int at, auto sum)
                 HWY_ATTR { hn::StoreU(hn::LoadU(Tag<Real>(), parts + at) - sum, Tag<Real>(), parts + at); });
}

template <class Real>
void combine_strips_simd(const std::complex<Real>* first, std::ptrdiff_t stride, const int* picks,
                         const std::complex<Real>* weights, int count, std::complex<Real>* out) {
  auto* parts = reinterpret_cast<Real*>(out);
  sum_strips([&](int k) HWY_ATTR { return first + picks[k] * stride; }, weights, count,
             [&](int at, auto sum) HWY_ATTR { hn::StoreU(sum, Tag<Real>(), parts + at); });
}

Number dot_product_simd(const Number* a, const Number* b, int count) {
#if HWY_TARGET == HWY_SCALAR
  Number sum = 0;
  for (int k = 0; k < count; ++k) sum += std::conj(a[k]) * b[k];
  return sum;
#else
  const Tag<double> d;
  auto real = hn::Zero(d), imag = real;
  // From the far end, since the caller has only just written the near one.
  const int lanes = static_cast<int>(hn::Lanes(d));
  for (int at = (2 * count - 1) / lanes * lanes; at >= 0; at -= lanes) {
    const auto left = load_once(reinterpret_cast<const double*>(a) + at),
               right = load_once(reinterpret_cast<const double*>(b) + at);
    real = hn::MulAdd(left, right, real);
    imag = hn::MulAdd(left, swap_parts(right), imag);
  }
  return {hn::GetLane(hn::SumOfLanes(d, real)),
          hn::GetLane(hn::SumOfLanes(d, hn::OddEven(hn::Neg(imag), imag)))};
#endif
}

template <class Real>
void project_panel_simd(const int* starts, const int* rows, const std::complex<Real>* values, int columns,
                        int top, const Real* panel, Real* out) {
  const Tag<Real> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  for (int column = 0; column < columns; ++column) {
    int begin = starts[column];
    const int end = starts[column + 1];
    if (begin == end || rows[end - 1] < top) continue;
    while (rows[begin] < top) ++begin;
    for (int k = 0; k < strip_length; k += 2 * lanes) {
      Real* sums = out + column * strip_length + k;
      auto r0 = hn::LoadU(d, sums), r1 = hn::LoadU(d, sums + lanes), i0 = hn::Zero(d), i1 = i0;
      for (int e = begin; e < end; ++e) {
        const Real* row = panel + 2 * rows[e] * strip_length + k;
        const auto real = hn::Set(d, values[e].real()), imag = hn::Set(d, values[e].imag());
        r0 = hn::MulAdd(real, hn::LoadU(d, row), r0);
        r1 = hn::MulAdd(real, hn::LoadU(d, row + lanes), r1);
        i0 = hn::MulAdd(imag, hn::LoadU(d, row + strip_length), i0);
        i1 = hn::MulAdd(imag, hn::LoadU(d, row + strip_length + lanes), i1);
      }
      hn::StoreU(r0 + i0, d, sums);
      hn::StoreU(r1 + i1, d, sums + lanes);
    }
  }
}

// Highway exports no templates, only names.
constexpr auto& subtract_floats = subtract_strips_simd<float>;
constexpr auto& subtract_doubles = subtract_strips_simd<double>;
constexpr auto& combine_floats = combine_strips_simd<float>;
constexpr auto& combine_doubles = combine_strips_simd<double>;
constexpr auto& project_floats = project_panel_simd<float>;
constexpr auto& project_doubles = project_panel_simd<double>;

}  // namespace sdpinn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sdpinn {

HWY_EXPORT(subtract_floats);
HWY_EXPORT(subtract_doubles);
HWY_EXPORT(combine_floats);
HWY_EXPORT(combine_doubles);
HWY_EXPORT(project_floats);
HWY_EXPORT(project_doubles);
HWY_EXPORT(dot_product_simd);

void subtract_strips(const std::complex<float>* first, std::ptrdiff_t stride,
                     const std::complex<float>* weights, int count, std::complex<float>* out) {
  HWY_DYNAMIC_DISPATCH(subtract_floats)(first, stride, weights, count, out);
}

void subtract_strips(const std::complex<double>* first, std::ptrdiff_t stride,
                     const std::complex<double>* weights, int count, std::complex<double>* out) {
  HWY_DYNAMIC_DISPATCH(subtract_doubles)(first, stride, weights, count, out);
}

void combine_strips(const std::complex<float>* first, std::ptrdiff_t stride, const int* picks,
                    const std::complex<float>* weights, int count, std::complex<float>* out) {
  HWY_DYNAMIC_DISPATCH(combine_floats)(first, stride, picks, weights, count, out);
}

void combine_strips(const std::complex<double>* first, std::ptrdiff_t stride, const int* picks,
                    const std::complex<double>* weights, int count, std::complex<double>* out) {
  HWY_DYNAMIC_DISPATCH(combine_doubles)(first, stride, picks, weights, count, out);
}

std::complex<double> dot_product(const std::complex<double>* a, const std::complex<double>* b, int count) {
  return HWY_DYNAMIC_DISPATCH(dot_product_simd)(a, b, count);
}

void project_panel(const int* starts, const int* rows, const std::complex<float>* values, int columns,
                   int top, const float* panel, float* out) {
  HWY_DYNAMIC_DISPATCH(project_floats)(starts, rows, values, columns, top, panel, out);
}

void project_panel(const int* starts, const int* rows, const std::complex<double>* values, int columns,
                   int top, const double* panel, double* out) {
  HWY_DYNAMIC_DISPATCH(project_doubles)(starts, rows, values, columns, top, panel, out);
}

}  // namespace sdpinn
#endif
