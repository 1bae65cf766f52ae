// The numbers in brackets are those of the paper's equations. A new loss goes into Training::step, and a new
// layer into FieldNetwork.
#include "recover/pinn/reference.hpp"

// This comes first, or Clang meets a vector of IValue before that type is complete.
#include <ATen/core/ivalue.h>

// LibTorch's parts are included one by one, for a shorter compile time.
#include <torch/csrc/autograd/autograd.h>
#include <torch/cuda.h>
#include <torch/nn/modules/linear.h>
#include <torch/optim/adam.h>
#include <torch/utils.h>

#include <cmath>
#include <map>
#include <stdexcept>

namespace sdpinn::reference {
namespace {

using torch::Tensor;
using Tensors = std::vector<Tensor>;

// The tensor shares the array's memory.
Tensor view_of(const Array& array) { return torch::from_blob(array.values, {array.rows, array.columns}); }

using Activation = Tensor (*)(const Tensor&);

Activation activation_named(const std::string& name) {
  if (name == "tanh") return [](const Tensor& x) { return x.tanh(); };
  if (name == "sine") return [](const Tensor& x) { return x.sin(); };
  if (name == "gelu") return [](const Tensor& x) { return torch::gelu(x, "tanh"); };
  throw std::invalid_argument("the reference has no activation " + name);
}

// Net(x, y, t) of figure 1.
struct FieldNetwork : torch::nn::Module {
  FieldNetwork(const Task& task, const State& state) : activation(activation_named(task.activation)) {
    for (int l = 0; l < state.layers; ++l)
      layers.push_back(register_module(std::to_string(l),
                                       torch::nn::Linear(state.values[l].rows - 1, state.values[l].columns)));
  }

  Tensor forward(Tensor x) {
    for (std::size_t l = 0; l + 1 < layers.size(); ++l) x = activation(layers[l](x));
    return layers.back()(x);
  }

  Activation activation;
  std::vector<torch::nn::Linear> layers;
};

// Each coefficient's map is U V^T (9).
struct LowRankMaps : torch::nn::Module {
  explicit LowRankMaps(const State& state) {
    for (std::size_t i = state.layers; i < state.values.size(); ++i)
      factors.push_back(register_parameter(std::to_string(i), torch::zeros_like(view_of(state.values[i]))));
  }

  Tensors forward() const {
    Tensors maps;
    for (std::size_t i = 0; i < factors.size(); i += 2) maps.push_back(factors[i].mm(factors[i + 1].t()));
    return maps;
  }

  Tensors factors;
};

class Training final : public Trainer {
 public:
  Training(const Task& task, const State& state)
      : task_(task),
        device_(task.device),
        network_(task, state),
        maps_(state),
        stretch_(on_device(task.stretch)),
        steps_(state.step) {
    network_.to(device_);
    maps_.to(device_);
    for (const Coefficient& coefficient : task.coefficients) given_.push_back(on_device(coefficient.given));
    adam_ = std::make_unique<torch::optim::Adam>(
        std::vector{torch::optim::OptimizerParamGroup(network_.parameters()),
                    torch::optim::OptimizerParamGroup(maps_.parameters())});
    copy_from(state);
  }

  Losses step(const Batch& batch, const Losses& weights, double network_rate, double factor_rate) override {
    const Tensors maps = maps_.forward();
    const Tensor data = data_loss(batch), equation = equation_loss(batch, maps), given = given_loss(maps),
                 sign = sign_loss(maps);
    const Tensor loss = weights.data * data + weights.equation * equation + weights.given * given +
                        weights.sign * sign;  // (10)
    // The tuned path adds Adam's epsilon before the bias correction (Kingma and Ba, 2015, end of section 2),
    // and LibTorch after it.
    const double epsilon = 1e-8 / std::sqrt(1 - std::pow(0.999, ++steps_));
    adam_options(0).lr(network_rate).eps(epsilon);
    adam_options(1).lr(factor_rate).eps(epsilon);
    adam_->zero_grad();
    loss.backward();
    adam_->step();
    const Tensor all = torch::stack({data, equation, given, sign}).cpu();
    return {all[0].item<double>(), all[1].item<double>(), all[2].item<double>(), all[3].item<double>()};
  }

  void evaluate(const Array& points, const Array& u) override {
    constexpr std::int64_t block = 1 << 15;  // of points, to bound the memory
    const torch::NoGradGuard no_gradients;
    for (std::int64_t first = 0; first < points.rows; first += block)
      view_of(u)
          .slice(0, first, first + block)
          .copy_(network_.forward(view_of(points).slice(0, first, first + block).to(device_)));
  }

  void copy_to(const State& state) override {
    for_each_pair(state, [](const Tensor& own, const Tensor& callers) { callers.copy_(own); });
  }

 private:
  // (11)
  Tensor data_loss(const Batch& batch) {
    if (!batch.has_same_data || !data_.defined()) {
      data_points_ = on_device(batch.data_points);
      data_ = on_device(batch.data);
    }
    const Tensor misses = network_.forward(data_points_) - data_;
    return batch.is_paired ? 0.5 * misses.view({-1, 2}).diff().square().mean() : misses.square().mean();
  }

  // (12), with the derivatives by autograd.
  Tensor equation_loss(const Batch& batch, const Tensors& maps) {
    const Tensor points = on_device(batch.collocation).requires_grad_();
    const Tensor locations =
        torch::tensor(at::ArrayRef<int>(batch.locations, points.size(0))).to(device_, torch::kLong);
    // The gradient of each derivative, keyed by the derivative's axes, so that none is computed twice.
    std::map<std::vector<int>, Tensor> gradients;
    const Tensor u = network_.forward(points);
    Tensor residual = torch::zeros_like(u);
    for (const Term& term : task_.terms) {
      Tensor derivative = u;
      std::vector<int> axes;
      for (const int axis : term.axes) {
        Tensor& gradient = gradients[axes];
        if (!gradient.defined())
          gradient = torch::autograd::grad({derivative.sum()}, {points}, {}, true, true)[0] * stretch_;
        derivative = gradient.narrow(1, axis, 1);
        axes.push_back(axis);
      }
      if (term.coefficient >= 0)
        derivative = derivative * maps[term.coefficient].view({-1, 1}).index_select(0, locations);
      residual = residual + term.factor * derivative;
    }
    return residual.square().mean();
  }

  // (15). The authors' code halves its mean squares (11) and (12); doubling the sums (15) and (16) is
  // equivalent.
  Tensor given_loss(const Tensors& maps) const {
    Tensor loss = torch::zeros({}, maps[0].options());
    for (std::size_t k = 0; k < maps.size(); ++k) {
      const Tensor is_known = given_[k].isfinite();
      const Tensor sum = ((maps[k] - given_[k].nan_to_num()) * is_known).square().sum();
      loss = loss + (task_.has_sums ? 2 * sum : sum / is_known.sum().clamp_min(1));
    }
    return loss;
  }

  // (16)
  Tensor sign_loss(const Tensors& maps) const {
    Tensor loss = torch::zeros({}, maps[0].options());
    for (std::size_t k = 0; k < maps.size(); ++k) {
      const Tensor excess = torch::relu(-task_.coefficients[k].sign * maps[k]);
      loss = loss + (task_.has_sums ? 2 * excess.sum() : excess.mean());
    }
    return loss;
  }

  // The rest only moves numbers between the caller and the device.

  torch::optim::AdamOptions& adam_options(int group) {
    return dynamic_cast<torch::optim::AdamOptions&>(adam_->param_groups()[group].options());
  }

  Tensor on_device(const Array& array) const { return view_of(array).clone().to(device_); }

  // Adam keys its state by the parameter's address, which LibTorch before 2.1 stores as text.
  template <class States>
  static torch::optim::AdamParamState& moments_in(States& states, const Tensor& parameter) {
    typename States::key_type key{};
    if constexpr (std::is_pointer_v<decltype(key)>) {
      key = parameter.unsafeGetTensorImpl();
    } else {
      key = c10::str(parameter.unsafeGetTensorImpl());
    }
    if (!states[key]) {
      auto moments = std::make_unique<torch::optim::AdamParamState>();
      moments->exp_avg(torch::zeros_like(parameter));
      moments->exp_avg_sq(torch::zeros_like(parameter));
      states[key] = std::move(moments);
    }
    return dynamic_cast<torch::optim::AdamParamState&>(*states[key]);
  }

  // Calls copy(own, the caller's) for each parameter and its moments. A layer that has been given another
  // shape here keeps LibTorch's initial values.
  template <class Copy>
  void for_each_pair(const State& state, const Copy& copy) {
    const torch::NoGradGuard no_gradients;
    const auto pair = [&](const Tensor& parameter, std::size_t i, const auto& part_of) {
      if (parameter.sizes() != part_of(view_of(state.values[i])).sizes()) return;
      torch::optim::AdamParamState& moments = moments_in(adam_->state(), parameter);
      moments.step(state.step);
      copy(parameter, part_of(view_of(state.values[i])));
      copy(moments.exp_avg(), part_of(view_of(state.means[i])));
      copy(moments.exp_avg_sq(), part_of(view_of(state.squares[i])));
    };
    for (int l = 0; l < state.layers; ++l) {
      pair(network_.layers[l]->weight, l, [](const Tensor& layer) { return layer.slice(0, 0, -1).t(); });
      pair(network_.layers[l]->bias, l, [](const Tensor& layer) { return layer.select(0, -1); });
    }
    for (std::size_t i = 0; i < maps_.factors.size(); ++i)
      pair(maps_.factors[i], state.layers + i, [](const Tensor& factor) { return factor; });
  }

  void copy_from(const State& state) {
    for_each_pair(state, [](const Tensor& own, const Tensor& callers) { own.copy_(callers); });
  }

  Task task_;
  torch::Device device_;
  FieldNetwork network_;
  LowRankMaps maps_;
  Tensor stretch_, data_points_, data_;
  Tensors given_;
  std::unique_ptr<torch::optim::Adam> adam_;
  int steps_;
};

}  // namespace

std::unique_ptr<Trainer> make_trainer(const Task& task, const State& state) {
  return std::make_unique<Training>(task, state);
}

int gpu_count() { return static_cast<int>(torch::cuda::device_count()); }

}  // namespace sdpinn::reference
