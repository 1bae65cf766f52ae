// The forward and backward pass of a fully connected network over a block of points, which carry their
// derivatives (see jet_kernels.hpp). A layer is one matrix, [inputs + 1, outputs], whose last row is the
// bias. The last layer has no activation.
#pragma once

#include <hwy/aligned_allocator.h>

#include <span>

#include "recover/numerics/matrix.hpp"
#include "recover/pinn/jet_kernels.hpp"

namespace sdpinn {

using Layers = std::span<const Matrix>;
using Rows = Eigen::Ref<const Matrix>;

// A pass keeps its buffers from call to call, so only one thread may use it at a time.
class JetPass {
 public:
  // `stretch` is d(input) / d(coordinate) for each input.
  JetPass(const JetShape& shape, Vector stretch) : shape_(shape), stretch_(std::move(stretch)) {}

  // Returns [points * channels, outputs]. `weights` is [points, curvature_weights] and must stay until
  // backward(); a pass for values alone takes none.
  MatrixView forward(Layers layers, const Rows& points, const float* weights = nullptr);

  // Zeros of forward()'s shape, for the caller to fill with the loss's gradient before backward().
  MatrixView output_adjoint();

  // Adds to `gradients` and, unless it is null, to `weight_gradients`.
  void backward(Layers layers, std::span<Matrix> gradients, float* weight_gradients = nullptr);

  // The last layer's inputs: [points * channels, width].
  MatrixView features() { return view(after_.back(), widths_[widths_.size() - 2]); }

 private:
  using Buffer = hwy::AlignedFreeUniquePtr<float[]>;

  void reserve(Layers layers, int points);
  MatrixView view(const Buffer& buffer, int width) const;
  JetRows hidden_rows(std::size_t layer) const;

  JetShape shape_;
  Vector stretch_;
  int points_ = 0, capacity_ = 0;
  const float* weights_ = nullptr;
  std::vector<int> widths_;             // the inputs, then each layer's outputs
  std::vector<Buffer> before_, after_;  // after_[l] goes into layer l, and before_[l] comes out of it
  Buffer adjoint_, next_adjoint_;
  Vector bias_;
};

// The network's values at any number of points: [points, outputs].
Matrix network_values(Activation activation, Layers layers, const Matrix& points);

}  // namespace sdpinn
