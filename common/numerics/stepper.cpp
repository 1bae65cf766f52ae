#include "common/numerics/stepper.hpp"

#include <cmath>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/numerics/stepper.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sdpinn::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Returns where it stopped: less than one vector before `end`.
template <int Radius, class D, class T>
HWY_INLINE std::ptrdiff_t step_vectors(D d, const Stencil& stencil, const StepArrays<T> a, std::ptrdiff_t i,
                                       std::ptrdiff_t end) {
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  const std::ptrdiff_t stride = stencil.row_stride;
  const auto centre = hn::Set(d, static_cast<T>(stencil.centre));
  T across[Radius], along[Radius];
  for (int k = 0; k < Radius; ++k) {
    across[k] = static_cast<T>(stencil.across_rows[k]);
    along[k] = static_cast<T>(stencil.along_row[k]);
  }
  for (; i + lanes <= end; i += lanes) {
    const T* at = a.now + i;
    const auto now = hn::LoadU(d, at);
    auto sum = now * (a.centre != nullptr ? hn::LoadU(d, a.centre + i) : centre);
    for (int k = 1; k <= Radius; ++k) {
      sum = hn::MulAdd(hn::Set(d, along[k - 1]), hn::LoadU(d, at - k) + hn::LoadU(d, at + k), sum);
      sum = hn::MulAdd(hn::Set(d, across[k - 1]),
                       hn::LoadU(d, at - k * stride) + hn::LoadU(d, at + k * stride), sum);
    }
    const auto carried = hn::LoadU(d, a.carry + i) * (now - hn::LoadU(d, a.before + i));
    hn::StoreU(now + hn::MulAdd(hn::LoadU(d, a.gain + i), sum, carried), d, a.next + i);
  }
  return i;
}

template <int Radius, class T>
void step_range(const Stencil& stencil, const StepArrays<T>& arrays, std::ptrdiff_t begin,
                std::ptrdiff_t end) {
  if constexpr (Radius < max_stencil_radius) {
    if (stencil.radius > Radius) return step_range<Radius + 1>(stencil, arrays, begin, end);
  }
  const std::ptrdiff_t rest = step_vectors<Radius>(hn::ScalableTag<T>(), stencil, arrays, begin, end);
  step_vectors<Radius>(hn::CappedTag<T, 1>(), stencil, arrays, rest, end);
}

void step_floats(const Stencil& stencil, const StepArrays<float>& arrays, std::ptrdiff_t begin,
                 std::ptrdiff_t end) {
  step_range<1>(stencil, arrays, begin, end);
}

void step_doubles(const Stencil& stencil, const StepArrays<double>& arrays, std::ptrdiff_t begin,
                  std::ptrdiff_t end) {
  step_range<1>(stencil, arrays, begin, end);
}

}  // namespace sdpinn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sdpinn {
namespace {

// The second derivative's weights at distance 1, 2, ..., for orders 2, 4, 6 and 8.
constexpr std::array<std::array<double, max_stencil_radius>, max_stencil_radius> second_difference{{
    {1, 0, 0, 0},
    {4.0 / 3, -1.0 / 12, 0, 0},
    {3.0 / 2, -3.0 / 20, 1.0 / 90, 0},
    {8.0 / 5, -1.0 / 5, 8.0 / 315, -1.0 / 560},
}};

Stencil make_stencil(int order, double across_scale, double along_scale, std::ptrdiff_t row_stride) {
  if (order < 2 || order > 2 * max_stencil_radius || order % 2 != 0) {
    throw std::invalid_argument("a stencil's order is 2, 4, 6 or 8");
  }
  Stencil stencil{order / 2, row_stride};
  for (int k = 0; k < stencil.radius; ++k) {
    const double weight = second_difference[stencil.radius - 1][k];
    stencil.across_rows[k] = weight * across_scale;
    stencil.along_row[k] = weight * along_scale;
    stencil.centre -= 2 * (stencil.across_rows[k] + stencil.along_row[k]);
  }
  return stencil;
}

}  // namespace

double Stencil::spectral_radius() const {
  double sum = -centre;
  for (int k = 0; k < radius; ++k) sum += 2 * (std::abs(across_rows[k]) + std::abs(along_row[k]));
  return sum;
}

Stencil plane_stencil(int order, double dx, double dy, std::ptrdiff_t row_stride) {
  return make_stencil(order, 1 / (dx * dx), 1 / (dy * dy), row_stride);
}

Stencil line_stencil(int order, double dx) { return make_stencil(order, 0, 1 / (dx * dx), 0); }

HWY_EXPORT(step_floats);
HWY_EXPORT(step_doubles);

void leapfrog_step(const Stencil& stencil, const StepArrays<float>& arrays, std::ptrdiff_t begin,
                   std::ptrdiff_t end) {
  HWY_DYNAMIC_DISPATCH(step_floats)(stencil, arrays, begin, end);
}

void leapfrog_step(const Stencil& stencil, const StepArrays<double>& arrays, std::ptrdiff_t begin,
                   std::ptrdiff_t end) {
  HWY_DYNAMIC_DISPATCH(step_doubles)(stencil, arrays, begin, end);
}

}  // namespace sdpinn
#endif
