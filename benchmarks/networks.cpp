// The networks' steps, beside nested LibTorch autograd and this machine's sgemm rate.
#include "benchmarks/support.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/pinn/low_rank_maps.hpp"
#include "recover/pinn/optimiser.hpp"
#include "recover/pinn/reference_steps.hpp"
#include "recover/pinn/settings.hpp"

namespace sdpinn {
namespace {

constexpr int soap = 20, adam = 0;

// The paper's network on a field of the paper's size.
struct PaperRig {
  explicit PaperRig(const TrainingOptions& training = {}) {
    options.method = "paper";
    options.training = training;
    options = resolve_training(options, problem);
    model = make_paper_model(problem, options);
    layers = model->initial_layers();
    maps = maps_of(initial_factors(problem, network_ranks(options, problem), options));
    gradients = {zeros_like(layers), zeros_like(maps)};
  }

  void descend(Optimiser& optimiser, int step) {
    std::vector<Matrix*> parameters;
    std::vector<const Matrix*> slopes;
    for (std::size_t l = 0; l < layers.size(); ++l) {
      parameters.push_back(&layers[l]);
      slopes.push_back(&gradients.layers[l]);
    }
    optimiser.update(step, parameters, slopes, std::vector<float>(layers.size(), 1e-4F));
  }

  // The hidden layers' products alone: one forward and two backward, five channels for a collocation point.
  double gradient_flops() const {
    const double rows = 5.0 * options.training.collocation_batch + options.training.data_batch;
    return 3 * 2 * rows * hidden_weights();
  }
  // Six products of a hidden layer's size.
  double soap_flops() const { return 6 * 2 * hidden_weights() * static_cast<double>(layers[1].cols()); }
  double hidden_weights() const {
    return static_cast<double>((layers.size() - 2) * layers[1].cols() * layers[1].cols());
  }

  Problem problem = make_problem(observe(simulated("paper-alpha5"), half_of_the_sensors(0)).observation,
                                 load_equation("wave"));
  RecoverOptions options;
  std::unique_ptr<FieldModel> model;
  Matrices layers, maps;
  FieldGradients gradients;
};

void sgemm(benchmark::State& state, int threads) {
  const ThreadScope scope(threads);
  constexpr int n = 1536;
  Random random(1);
  const Matrix a = normal_matrix(n, n, 1, random);
  Matrix out = product(a, a);
  for ([[maybe_unused]] auto _ : state) multiply(a, a, out);
  state.counters["flops"] = Counter(2.0 * n * n * n, Counter::kIsIterationInvariantRate);
}

// By the reference, which differentiates the network twice as a PyTorch user would.
void plain_step(benchmark::State& state, bool authors_batch) {
  TrainingOptions training;
  if (authors_batch) {
    training.sweep_frames = 11;
    training.data_batch = 0;
  }
  const PaperRig rig(training);
  Matrices values = rig.layers;
  for (const Matrix& factor :
       initial_factors(rig.problem, network_ranks(rig.options, rig.problem), rig.options))
    values.push_back(factor);
  std::vector<Matrix*> parameters;
  for (Matrix& value : values) parameters.push_back(&value);
  Optimiser moments(values, adam);
  ReferenceSteps steps(rig.problem, rig.options, 0, static_cast<int>(rig.layers.size()), parameters,
                       moments.state());
  const auto take_step = [&] { steps.take_step({1, 0.3, 0.05, 0.1}, 1e-4, 1e-4); };
  take_step();
  for ([[maybe_unused]] auto _ : state) take_step();
}

void tuned_gradient(benchmark::State& state, int threads) {
  const ThreadScope scope(threads);
  PaperRig rig;
  rig.model->evaluate(rig.layers, rig.maps, 0, 0.3F, rig.gradients);
  for ([[maybe_unused]] auto _ : state) rig.model->evaluate(rig.layers, rig.maps, 1, 0.3F, rig.gradients);
  state.counters["flops"] = Counter(rig.gradient_flops(), Counter::kIsIterationInvariantRate);
}

void tuned_step(benchmark::State& state, int threads) {
  const ThreadScope scope(threads);
  PaperRig rig;
  Optimiser optimiser(rig.layers, soap);
  int step = 0;
  const auto take_step = [&] {
    rig.model->evaluate(rig.layers, rig.maps, step, 0.3F, rig.gradients);
    rig.descend(optimiser, step++);
  };
  // SOAP renews its bases more often at first.
  while (step <= 4 * soap) take_step();
  for ([[maybe_unused]] auto _ : state) take_step();
  state.counters["flops"] =
      Counter(rig.gradient_flops() + rig.soap_flops(), Counter::kIsIterationInvariantRate);
}

BENCHMARK_CAPTURE(sgemm, one, 1)->Apply(timed<10>);
BENCHMARK_CAPTURE(sgemm, all, all_threads)->Apply(timed<10>);
BENCHMARK_CAPTURE(plain_step, authors_batch, true)->Apply(timed<2>);
BENCHMARK_CAPTURE(plain_step, same_batch, false)->Apply(timed<20>);
BENCHMARK_CAPTURE(tuned_gradient, all, all_threads)->Apply(timed<60>);
BENCHMARK_CAPTURE(tuned_step, one, 1)->Apply(timed<60>);
BENCHMARK_CAPTURE(tuned_step, all, all_threads)->Apply(timed<60>);

}  // namespace
}  // namespace sdpinn
