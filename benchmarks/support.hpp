#pragma once

#include <benchmark/benchmark.h>

#include "sdpinn/simulate.hpp"

namespace sdpinn {

using benchmark::Counter;
constexpr int all_threads = 0;

inline Dataset observed(const std::string& scene, const ObserveOptions& options) {
  return observe(simulate(load_scene(SDPINN_SOURCE_DIR "/simulate/scenes/" + scene + ".toml")), options);
}

inline Dataset half_measured(const std::string& scene, double noise) {
  return observed(scene, {.noise = noise, .measured = 0.5, .given = "rbd", .holes = {}});
}

template <int Iterations>
void timed(benchmark::internal::Benchmark* entry) {
  entry->UseRealTime()->Unit(benchmark::kMillisecond)->Iterations(Iterations);
}

}  // namespace sdpinn
