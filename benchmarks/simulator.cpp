// The simulator's time loop against the machine's memory bandwidth, both on all of OpenMP's threads.
#include <benchmark/benchmark.h>

#include "simulate/solvers/integrator.hpp"

namespace sdpinn {
namespace {

constexpr int side = 2048, steps_per_frame = 8;

// Two frames and two coefficients are read, and one frame is written where another was just read.
constexpr std::int64_t bytes_per_node = 5 * sizeof(double);

void simulator(benchmark::State& state, int order) {
  Scene scene;
  scene.grid = {side, side, 1, 1, 1, 0.2 * steps_per_frame};
  scene.media["c2"] = {medium::Smooth{2, 4}};
  scene.media["alpha"] = {medium::Smooth{0, 0.001}};
  Source source;
  source.x = source.y = side / 2.0;
  source.frequency = 0.04;
  scene.sources = {source};
  scene.solver.order = order;
  scene.solver.substeps = steps_per_frame;
  const auto integrator = wave_integrator(scene, 1);
  integrator->advance_frame();
  for ([[maybe_unused]] auto _ : state) integrator->advance_frame();
  // The margin and the absorbing layer are timed, and not counted.
  const std::int64_t updates = state.iterations() * integrator->substeps() * side * side;
  state.SetItemsProcessed(updates);
  state.SetBytesProcessed(updates * bytes_per_node);
}

// The same arrays and the same traffic, with no stencil.
void memory_bandwidth(benchmark::State& state) {
  constexpr std::int64_t nodes = std::int64_t{side} * side;
  MeshArray a(nodes, 1), b(nodes, 1), c(nodes, 1), d(nodes, 1e-9);
  for ([[maybe_unused]] auto _ : state) {
#pragma omp parallel for simd schedule(static)
    for (std::int64_t i = 0; i < nodes; ++i) a[i] = b[i] + c[i] * d[i] - a[i];
    benchmark::DoNotOptimize(a.data());
    benchmark::ClobberMemory();
  }
  state.SetBytesProcessed(state.iterations() * nodes * bytes_per_node);
}

BENCHMARK_CAPTURE(simulator, order_2, 2)->UseRealTime()->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(simulator, order_8, 8)->UseRealTime()->Unit(benchmark::kMillisecond);
BENCHMARK(memory_bandwidth)->UseRealTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace sdpinn
