#include "recover/network/jet_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "recover/network/jet_kernels.cpp"
#include <hwy/foreach_target.h>
// Highway needs this order.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sdpinn::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, 16>;
using Vec = hn::Vec<Tag>;

// Half the derivative of sum w_ab z_a z_b by each z_a; the sum itself is then sum z_a half_a.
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

HWY_INLINE Vec second_derivative(bool sine, Vec value, Vec slope) {
  return sine ? hn::Neg(value) : hn::Set(Tag(), -2.0F) * value * slope;
}

template <int G>
void forward(const JetShape shape, const JetRows rows, const float* bias) {
  const Tag d;
  const bool sine = shape.activation == Activation::sine;
  const std::ptrdiff_t stride = rows.stride, lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  for (int point = 0; point < rows.points; ++point) {
    float* z = rows.before + point * shape.channels() * stride;
    float* s = rows.after + point * shape.channels() * stride;
    for (std::ptrdiff_t j = 0; j < stride; j += lanes) {
      const Vec input = hn::LoadU(d, z + j) + hn::LoadU(d, bias + j);
      const Vec value = sine ? hn::Sin(d, input) : hn::Tanh(d, input);
      const Vec slope = sine ? hn::Cos(d, input) : hn::NegMulAdd(value, value, hn::Set(d, 1.0F));
      hn::StoreU(value, d, s + j);
      hn::StoreU(slope, d, z + j);
      if constexpr (G > 0) {
        Vec gradient[G], half[G];
        for (int a = 0; a < G; ++a) {
          gradient[a] = hn::LoadU(d, z + (1 + a) * stride + j);
          hn::StoreU(slope * gradient[a], d, s + (1 + a) * stride + j);
        }
        const Vec form =
            quadratic_form<G>(rows.weights + point * curvature_weights, shape.has_mixed, gradient, half);
        const std::ptrdiff_t last = (1 + G) * stride + j;
        hn::StoreU(hn::MulAdd(second_derivative(sine, value, slope), form, slope * hn::LoadU(d, z + last)), d,
                   s + last);
      }
    }
  }
}

template <int G>
void backward(const JetShape shape, const JetRows rows, float* adjoint, float* bias_gradient,
              float* weight_gradients) {
  const Tag d;
  const bool sine = shape.activation == Activation::sine;
  const std::ptrdiff_t stride = rows.stride, lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  for (int point = 0; point < rows.points; ++point) {
    const std::ptrdiff_t first = point * shape.channels() * stride;
    const float *z = rows.before + first, *s = rows.after + first;
    float* back = adjoint + first;
    Vec by_weight[curvature_weights];
    for (Vec& sum : by_weight) sum = hn::Zero(d);
    for (std::ptrdiff_t j = 0; j < stride; j += lanes) {
      const Vec slope = hn::LoadU(d, z + j);
      Vec by_input = slope * hn::LoadU(d, back + j);
      if constexpr (G > 0) {
        const Vec value = hn::LoadU(d, s + j), bend = second_derivative(sine, value, slope);
        const Vec third =
            sine ? hn::Neg(slope) : slope * hn::MulSub(hn::Set(d, 6.0F) * value, value, hn::Set(d, 2.0F));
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
