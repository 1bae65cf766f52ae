#include "recover/pinn/jet_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "recover/pinn/jet_kernels.cpp"
#include <hwy/foreach_target.h>
// Highway needs this order.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sdpinn::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, 16>;
using Vec = hn::Vec<Tag>;

// Returns the sum of w_ab z_a z_b, and puts half its derivative by each z_a into `half`.
template <int G>
HWY_INLINE Vec quadratic_form(const float* w, bool has_mixed, const Vec* z, Vec* half) {
  const Tag d;
  Vec sum = hn::Zero(d);
  for (int a = 0; a < G; ++a) {
    half[a] = hn::Set(d, w[a]) * z[a];
    for (int b = 0; b < G && has_mixed; ++b) {
      if (b != a) half[a] = hn::MulAdd(hn::Set(d, 0.5F * w[curvature_index(a, b)]), z[b], half[a]);
    }
    sum = hn::MulAdd(half[a], z[a], sum);
  }
  return sum;
}

// An activation's value, and its first three derivatives.
struct Derivatives {
  Vec value, slope, bend, third;
};

// x (1 + tanh p(x)) / 2, with a cubic p.
HWY_INLINE Derivatives gelu_at(Vec x) {
  const Tag d;
  const auto of = [&](float number) HWY_ATTR { return hn::Set(d, number); };
  constexpr float linear = 0.7978846F, cubic = linear * 0.044715F;
  const Vec p1 = of(linear) + of(3 * cubic) * x * x, p2 = of(6 * cubic) * x;
  const Vec t = hn::Tanh(d, x * (of(linear) + of(cubic) * x * x)), rest = of(1) - t * t;
  const Vec t1 = rest * p1, t2 = rest * (p2 - of(2) * t * p1 * p1);
  const Vec t3 = rest * ((of(6) * t * t - of(2)) * p1 * p1 * p1 - of(6) * t * p1 * p2 + of(6 * cubic));
  const Vec half = of(0.5F), step = half * (of(1) + t);
  return {x * step, step + half * x * t1, t1 + half * x * t2, of(1.5F) * t2 + half * x * t3};
}

// `kept` is what the forward pass has stored beside the value: the slope, or for GELU the input.
HWY_INLINE Derivatives derivatives_from(Activation activation, Vec value, Vec kept) {
  const Tag d;
  if (activation == Activation::gelu) return gelu_at(kept);
  if (activation == Activation::sine) return {value, kept, hn::Neg(value), hn::Neg(kept)};
  return {value, kept, hn::Set(d, -2.0F) * value * kept,
          kept * hn::MulSub(hn::Set(d, 6.0F) * value, value, hn::Set(d, 2.0F))};
}

HWY_INLINE Derivatives derivatives_at(Activation activation, Vec input) {
  const Tag d;
  if (activation == Activation::gelu) return gelu_at(input);
  if (activation == Activation::sine)
    return derivatives_from(activation, hn::Sin(d, input), hn::Cos(d, input));
  const Vec value = hn::Tanh(d, input);
  return derivatives_from(activation, value, hn::NegMulAdd(value, value, hn::Set(d, 1.0F)));
}

template <int G>
void forward(const JetShape shape, const JetRows rows, const float* bias) {
  const Tag d;
  const std::ptrdiff_t stride = rows.stride, lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  for (int point = 0; point < rows.points; ++point) {
    float* z = rows.before + point * shape.channels() * stride;
    float* s = rows.after + point * shape.channels() * stride;
    for (std::ptrdiff_t j = 0; j < stride; j += lanes) {
      const Vec input = hn::LoadU(d, z + j) + hn::LoadU(d, bias + j);
      const auto [value, slope, bend, third] = derivatives_at(shape.activation, input);
      hn::StoreU(value, d, s + j);
      hn::StoreU(shape.activation == Activation::gelu ? input : slope, d, z + j);
      if constexpr (G > 0) {
        Vec gradient[G], half[G];
        for (int a = 0; a < G; ++a) {
          gradient[a] = hn::LoadU(d, z + (1 + a) * stride + j);
          hn::StoreU(slope * gradient[a], d, s + (1 + a) * stride + j);
        }
        const Vec form =
            quadratic_form<G>(rows.weights + point * curvature_weights, shape.has_mixed, gradient, half);
        const std::ptrdiff_t last = (1 + G) * stride + j;
        hn::StoreU(hn::MulAdd(bend, form, slope * hn::LoadU(d, z + last)), d, s + last);
      }
    }
  }
}

template <int G>
void backward(const JetShape shape, const JetRows rows, float* adjoint, float* bias_gradient,
              float* weight_gradients) {
  const Tag d;
  const std::ptrdiff_t stride = rows.stride, lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  for (int point = 0; point < rows.points; ++point) {
    const std::ptrdiff_t first = point * shape.channels() * stride;
    const float *z = rows.before + first, *s = rows.after + first;
    float* back = adjoint + first;
    Vec by_weight[curvature_weights];
    for (Vec& sum : by_weight) sum = hn::Zero(d);
    for (std::ptrdiff_t j = 0; j < stride; j += lanes) {
      const auto [value, slope, bend, third] =
          derivatives_from(shape.activation, hn::LoadU(d, s + j), hn::LoadU(d, z + j));
      Vec by_input = slope * hn::LoadU(d, back + j);
      if constexpr (G > 0) {
        const std::ptrdiff_t last = (1 + G) * stride + j;
        const Vec by_curvature = hn::LoadU(d, back + last), by_form = bend * by_curvature;
        Vec gradient[G], half[G], by_slope = by_curvature * hn::LoadU(d, z + last);
        for (int a = 0; a < G; ++a) gradient[a] = hn::LoadU(d, z + (1 + a) * stride + j);
        const Vec form =
            quadratic_form<G>(rows.weights + point * curvature_weights, shape.has_mixed, gradient, half);
        for (int a = 0; a < G; ++a) {
          const Vec by_gradient = hn::LoadU(d, back + (1 + a) * stride + j);
          by_slope = hn::MulAdd(by_gradient, gradient[a], by_slope);
          hn::StoreU(hn::MulAdd(by_form + by_form, half[a], slope * by_gradient), d,
                     back + (1 + a) * stride + j);
          for (int b = a; b < G; ++b) {
            if (b != a && !shape.has_mixed) continue;
            Vec& sum = by_weight[curvature_index(a, b)];
            sum = hn::MulAdd(by_form * gradient[a], gradient[b], sum);
          }
        }
        hn::StoreU(slope * by_curvature, d, back + last);
        by_input = hn::MulAdd(bend, by_slope, hn::MulAdd(third * by_curvature, form, by_input));
      }
      hn::StoreU(by_input, d, back + j);
      hn::StoreU(hn::LoadU(d, bias_gradient + j) + by_input, d, bias_gradient + j);
    }
    if (G == 0 || weight_gradients == nullptr) continue;
    for (int k = 0; k < (shape.has_mixed ? curvature_weights : G); ++k) {
      weight_gradients[point * curvature_weights + k] += hn::GetLane(hn::SumOfLanes(d, by_weight[k]));
    }
  }
}

void activate_rows(const JetShape& shape, const JetRows& rows, const float* bias) {
  constexpr decltype(&forward<0>) by_gradients[] = {forward<0>, forward<1>, forward<2>, forward<3>};
  by_gradients[shape.gradients](shape, rows, bias);
}

void activate_rows_backward(const JetShape& shape, const JetRows& rows, float* adjoint, float* bias_gradient,
                            float* weight_gradients) {
  constexpr decltype(&backward<0>) by_gradients[] = {backward<0>, backward<1>, backward<2>, backward<3>};
  by_gradients[shape.gradients](shape, rows, adjoint, bias_gradient, weight_gradients);
}

}  // namespace sdpinn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sdpinn {

HWY_EXPORT(activate_rows);
HWY_EXPORT(activate_rows_backward);

void activate(const JetShape& shape, const JetRows& rows, const float* bias) {
  HWY_DYNAMIC_DISPATCH(activate_rows)(shape, rows, bias);
}

void activate_backward(const JetShape& shape, const JetRows& rows, float* adjoint, float* bias_gradient,
                       float* weight_gradients) {
  HWY_DYNAMIC_DISPATCH(activate_rows_backward)(shape, rows, adjoint, bias_gradient, weight_gradients);
}

}  // namespace sdpinn
#endif
