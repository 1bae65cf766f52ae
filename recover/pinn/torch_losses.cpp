#include "recover/pinn/torch_losses.hpp"

// This comes first, or Clang meets a vector of IValue before that type is complete.
#include <ATen/core/ivalue.h>

// The operations are included one by one, for a shorter compile time.
#include <ATen/Parallel.h>
#include <ATen/TensorOperators.h>
#include <ATen/ops/addmm.h>
#include <ATen/ops/arange.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/diag.h>
#include <ATen/ops/empty.h>
#include <ATen/ops/full.h>
#include <ATen/ops/ones_like.h>
#include <ATen/ops/tensor.h>
#include <ATen/ops/zeros_like.h>
#include <omp.h>
#include <torch/csrc/autograd/autograd.h>

#include <algorithm>
#include <array>

namespace sdpinn {
namespace {

using at::Tensor;
using Tensors = std::vector<Tensor>;

// Left alone, LibTorch sets OpenMP to half the cores, for the rest of the process.
void keep_thread_count() {
  if (const int threads = omp_get_max_threads(); at::get_num_threads() != threads)
    at::set_num_threads(threads);
}

// The layers and the maps as the leaves of an autograd graph.
class Graph {
 public:
  Graph(const std::string& device, const Matrices& layer_values, const Matrices& map_values)
      : device_(device) {
    keep_thread_count();
    for (const Matrix& layer : layer_values) layers.push_back(constant(layer).requires_grad_());
    for (const Matrix& map : map_values) maps.push_back(constant(map).flatten().requires_grad_());
  }

  template <class Dense>
  Tensor constant(const Dense& values) const {
    Tensor tensor = at::empty({values.rows(), values.cols()}, at::kFloat);
    std::copy_n(values.data(), values.size(), tensor.data_ptr<float>());
    return tensor.to(device_);
  }

  Tensor indices(const std::vector<int>& values) const {
    return at::tensor(values, at::kInt).to(device_, at::kLong);
  }

  // [locations, 1]
  Tensor weight(const Summand& summand, const Tensor& locations) const {
    if (summand.coefficient == Summand::left_side)
      return at::full({locations.size(0), 1}, summand.factor, maps[0].options().requires_grad(false));
    return summand.factor * maps[summand.coefficient].index_select(0, locations).unsqueeze(1);
  }

  FieldLosses finish(const Tensor& data, const Tensor& equation, float data_weight, float equation_weight,
                     FieldGradients& gradients) const {
    Tensors leaves = layers;
    leaves.insert(leaves.end(), maps.begin(), maps.end());
    const Tensors slopes = torch::autograd::grad({data_weight * data + equation_weight * equation}, leaves);
    for (std::size_t i = 0; i < slopes.size(); ++i) {
      Matrix& target = i < layers.size() ? gradients.layers[i] : gradients.maps[i - layers.size()];
      const Tensor slope = slopes[i].cpu().contiguous();
      std::copy_n(slope.data_ptr<float>(), target.size(), target.data());
    }
    return {data.item<double>(), equation.item<double>()};
  }

  Tensors layers, maps;

 private:
  at::Device device_;
};

Tensor weights_of(const Tensor& layer) { return layer.slice(0, 0, -1); }
Tensor bias_of(const Tensor& layer) { return layer.select(0, -1); }

// The value and its first two derivatives.
std::array<Tensor, 3> activated(Activation activation, const Tensor& x) {
  if (activation == Activation::sine) return {x.sin(), x.cos(), -x.sin()};
  if (activation == Activation::tanh) {
    const Tensor value = x.tanh(), slope = 1 - value.square();
    return {value, slope, -2 * value * slope};
  }
  constexpr double linear = 0.7978846, cubic = linear * 0.044715;
  const Tensor t = (x * (linear + cubic * x.square())).tanh(), p1 = linear + 3 * cubic * x.square();
  const Tensor t1 = (1 - t.square()) * p1, t2 = (1 - t.square()) * (6 * cubic * x - 2 * t * p1.square());
  return {x * (1 + t) / 2, (1 + t + x * t1) / 2, t1 + x * t2 / 2};
}

Tensor values_of(Activation activation, const Tensors& layers, Tensor x) {
  for (std::size_t l = 0; l < layers.size(); ++l)
    x = at::addmm(bias_of(layers[l]), l == 0 ? x : activated(activation, x)[0], weights_of(layers[l]));
  return x;
}

struct Curvature {
  int a, b;
  Tensor weight;  // [points, 1]
};

// The channels of jet_kernels.hpp, as [channels, points, outputs].
Tensor jet(Activation activation, std::span<const Tensor> layers, const Tensor& points, const Tensor& stretch,
           const std::vector<Curvature>& curvatures) {
  const std::int64_t inputs = points.size(1);
  const Tensor seeds = at::diag(stretch.flatten()).unsqueeze(1).expand({inputs, points.size(0), inputs});
  Tensor x = at::cat({points.unsqueeze(0), seeds, at::zeros_like(points).unsqueeze(0)});
  for (std::size_t l = 0;; ++l) {
    const Tensor z = x.matmul(weights_of(layers[l])), input = z[0] + bias_of(layers[l]);
    if (l + 1 == layers.size()) return at::cat({input.unsqueeze(0), z.slice(0, 1)});
    const auto [value, slope, bend] = activated(activation, input);
    Tensor last = slope * z[inputs + 1];
    for (const auto& [a, b, weight] : curvatures) last = last + bend * weight * z[1 + a] * z[1 + b];
    x = at::cat({value.unsqueeze(0), slope * z.slice(0, 1, -1), last.unsqueeze(0)});
  }
}

std::vector<Curvature> curvatures_of(const Graph& graph, const JetOperator& op, const Tensor& locations) {
  std::vector<Curvature> curvatures;
  for (int a = 0; a < op.shape.gradients; ++a) {
    for (int b = a; b < op.shape.gradients; ++b) {
      for (const auto& [summand, is_curvature, index] : op.summands) {
        if (is_curvature && index == curvature_index(a, b))
          curvatures.push_back({a, b, graph.weight(summand, locations)});
      }
    }
  }
  return curvatures;
}

Tensor paper_data_loss(const Graph& graph, Activation activation, const PaperBatch& batch) {
  const Tensor misses =
      values_of(activation, graph.layers, graph.constant(batch.data_points)) - graph.constant(batch.data);
  return batch.paired ? 0.5 * misses.view({-1, 2}).diff().square().mean() : misses.square().mean();
}

FieldLosses torch_paper_losses(const std::string& device, const JetOperator& op, const Vector& stretch,
                               const PaperBatch& batch, const Matrices& layers, const Matrices& maps,
                               float data_weight, float equation_weight, FieldGradients& gradients) {
  const Graph graph(device, layers, maps);
  const Tensor locations = graph.indices(batch.locations);
  const Tensor u = jet(op.shape.activation, graph.layers, graph.constant(batch.collocation),
                       graph.constant(stretch), curvatures_of(graph, op, locations));
  Tensor residual = u[-1];
  for (const auto& [summand, is_curvature, channel] : op.summands) {
    if (!is_curvature) residual = residual + graph.weight(summand, locations) * u[channel];
  }
  return graph.finish(paper_data_loss(graph, op.shape.activation, batch), residual.square().mean(),
                      data_weight, equation_weight, gradients);
}

FieldLosses torch_separable_losses(const std::string& device, const Problem& problem,
                                   const SeparableLayout& layout, const Matrices& layers,
                                   const Matrices& maps, float equation_weight, FieldGradients& gradients) {
  const Graph graph(device, layers, maps);
  const Tensor data = graph.constant(problem.u), seen = data.isfinite();
  const Tensor locations = at::arange(data.size(0), data.options().dtype(at::kLong));
  const Tensor f =
      jet(Activation::sine, SeparableLayout::space_part(graph.layers), graph.constant(layout.space_points),
          graph.constant(layout.space_stretches), curvatures_of(graph, layout.space_operator, locations));
  const Tensor times = graph.constant(layout.time_points);
  const Tensor g = jet(Activation::sine, SeparableLayout::time_part(graph.layers), times,
                       graph.constant(layout.time_stretches), {{0, 0, at::ones_like(times)}});
  Tensor residual = f[-1].mm(g[0].t());
  for (const auto& [summand, is_curvature, channel] : layout.space_operator.summands) {
    if (!is_curvature)
      residual = residual + (graph.weight(summand, locations) * f[channel]).mm(g[summand.t].t());
  }
  Tensor misses = (f[0].mm(g[0].t()) - data.nan_to_num()) * seen;
  if (problem.has_offsets) misses = misses - seen * misses.sum(1, true) / seen.sum(1, true).clamp_min(1);
  return graph.finish(misses.square().sum() / seen.sum(), residual.square().mean(), 1, equation_weight,
                      gradients);
}

std::unique_ptr<reference::Trainer> reference_trainer(const reference::Task& task,
                                                      const reference::State& state) {
  keep_thread_count();
  return reference::make_trainer(task, state);
}

}  // namespace

extern "C" const TorchLosses sdpinn_torch_losses{reference::gpu_count, torch_paper_losses,
                                                 torch_separable_losses, reference_trainer};

}  // namespace sdpinn
