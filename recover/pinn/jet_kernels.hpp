// Forward-mode differentiation through an activation, and its backward pass. It gives the derivatives of u
// that the equation loss (12) needs, in one pass with the values.
//
// A point's "jet" is `channels` consecutive rows: the value z, its gradient z_a, and one channel D z = sum of
// w_ab z_ab that holds all second derivatives. The "curvature weights" w_ab are the equation's coefficients
// of those derivatives. Through s = sigma(z):
//   s_a = sigma' z_a,   D s = sigma' D z + sigma'' sum of w_ab z_a z_b.
#pragma once

#include <cstddef>

namespace sdpinn {

// GELU is in its approximation by tanh (Hendrycks and Gimpel, 2016).
enum class Activation { tanh, sine, gelu };

// A point's weights w_ab: the diagonal 00, 11, 22, and then 01, 02, 12.
constexpr int curvature_weights = 6;
constexpr int curvature_index(int a, int b) { return a == b ? a : 2 + a + b; }

// Rows are padded with zeros to a multiple of the widest vector.
constexpr int padded(int width) { return (width + 15) / 16 * 16; }

struct JetShape {
  Activation activation = Activation::tanh;
  int gradients = 0;       // the number of z_a; with 0 there is no D channel either
  bool has_mixed = false;  // whether any of 01, 02, 12 may be non-zero

  int channels() const { return gradients == 0 ? 1 : gradients + 2; }
};

struct JetRows {
  int points = 0;
  std::ptrdiff_t stride = 0;
  const float* weights = nullptr;  // [points, curvature_weights]
  // z, without the bias. activate() overwrites the value channel with what the backward pass needs.
  float* before = nullptr;
  float* after = nullptr;  // s
};

void activate(const JetShape& shape, const JetRows& rows, const float* bias);

// Turns `adjoint` from the loss's gradient by s into its gradient by z, and adds to the gradients by the bias
// and by the curvature weights.
void activate_backward(const JetShape& shape, const JetRows& rows, float* adjoint, float* bias_gradient,
                       float* weight_gradients);

}  // namespace sdpinn
