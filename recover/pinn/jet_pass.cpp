#include "recover/pinn/jet_pass.hpp"

#include <algorithm>

#include "recover/numerics/threads.hpp"

namespace sdpinn {
namespace {

auto weights_of(const Matrix& layer) { return layer.topRows(layer.rows() - 1); }

}  // namespace

void JetPass::reserve(Layers layers, int points) {
  points_ = points;
  if (points <= capacity_) return;
  capacity_ = points;
  const auto allocate = [&](int width) {
    const std::size_t count = static_cast<std::size_t>(capacity_) * shape_.channels() * padded(width);
    Buffer buffer = hwy::AllocateAligned<float>(count);
    std::fill_n(buffer.get(), count, 0.0F);
    return buffer;
  };
  widths_ = {static_cast<int>(layers.front().rows()) - 1};
  before_.clear();
  after_.clear();
  for (const Matrix& layer : layers) {
    after_.push_back(allocate(widths_.back()));
    widths_.push_back(static_cast<int>(layer.cols()));
    before_.push_back(allocate(widths_.back()));
  }
  const int widest = std::ranges::max(widths_);
  adjoint_ = allocate(widest);
  next_adjoint_ = allocate(widest);
  bias_.resize(padded(widest));
}

MatrixView JetPass::view(const Buffer& buffer, int width) const {
  return {buffer.get(), points_ * shape_.channels(), width, Eigen::OuterStride<>(padded(width))};
}

JetRows JetPass::hidden_rows(std::size_t layer) const {
  return {points_, padded(widths_[layer + 1]), weights_, before_[layer].get(), after_[layer + 1].get()};
}

MatrixView JetPass::forward(Layers layers, const Rows& points, const float* weights) {
  reserve(layers, static_cast<int>(points.rows()));
  weights_ = weights;
  const int channels = shape_.channels();
  MatrixView input = view(after_[0], widths_[0]);
  for (int point = 0; point < points_; ++point) {
    input.row(point * channels) = points.row(point);
    for (int a = 0; a < shape_.gradients; ++a) input(point * channels + 1 + a, a) = stretch_(a);
  }
  for (std::size_t l = 0;; ++l) {
    MatrixView out = view(before_[l], widths_[l + 1]);
    multiply(view(after_[l], widths_[l]), weights_of(layers[l]), out);
    const auto bias = layers[l].row(widths_[l]);
    if (l + 1 == layers.size()) {
      for (int point = 0; point < points_; ++point) out.row(point * channels) += bias;
      return out;
    }
    // The padding holds what the last call kept. It is never read as data, but has to stay finite.
    bias_.setZero();
    bias_.head(bias.size()) = bias;
    activate(shape_, hidden_rows(l), bias_.data());
  }
}

MatrixView JetPass::output_adjoint() { return view(adjoint_, widths_.back()).setZero(); }

void JetPass::backward(Layers layers, std::span<Matrix> gradients, float* weight_gradients) {
  for (std::size_t l = layers.size(); l-- > 0;) {
    const int inputs = widths_[l], outputs = widths_[l + 1];
    const MatrixView adjoint = view(adjoint_, outputs);
    auto bias_gradient = gradients[l].row(inputs);
    if (l + 1 == layers.size()) {
      for (int point = 0; point < points_; ++point) bias_gradient += adjoint.row(point * shape_.channels());
    } else {
      // The two adjoint buffers serve layers of any width, so their padding has to be cleared.
      view(adjoint_, padded(outputs)).rightCols(padded(outputs) - outputs).setZero();
      bias_.setZero();
      activate_backward(shape_, hidden_rows(l), adjoint_.get(), bias_.data(), weight_gradients);
      bias_gradient += bias_.head(outputs);
    }
    multiply(transposed(view(after_[l], inputs)), adjoint, gradients[l].topRows(inputs), 1, 1);
    if (l == 0) break;
    MatrixView next = view(next_adjoint_, inputs);
    multiply(adjoint, transposed(weights_of(layers[l])), next);
    std::swap(adjoint_, next_adjoint_);
  }
}

Matrix network_values(Activation activation, Layers layers, const Matrix& points) {
  constexpr Eigen::Index block = 256;
  Matrix values(points.rows(), layers.back().cols());
  const int workers = thread_count();
  parallel_for(workers, [&](int worker) {
    JetPass pass({activation}, {});
    for (Eigen::Index first = worker * block; first < points.rows(); first += workers * block) {
      const Eigen::Index count = std::min(block, points.rows() - first);
      values.middleRows(first, count) = pass.forward(layers, points.middleRows(first, count));
    }
  });
  return values;
}

}  // namespace sdpinn
