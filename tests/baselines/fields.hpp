// Fields for the baselines' tests.
#pragma once

#include "sdpinn/files.hpp"
#include "tests/simulate/scenes.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {

// It satisfies the very differences that FD+OLS takes.
inline Dataset five_point_field(int nx, int ny) {
  Scene scene = uniform_scene({nx, ny, 60, 0.1, 0.13, 0.01}, 0, 0, source(SourceKind::tone, -0.6, -0.5, 0.8));
  scene.media = {{"alpha", {medium::Smooth{0.5, 2, 2}}}, {"c2", {medium::Smooth{2, 4, 2}}}};
  scene.solver.fidelity = Fidelity::paper;
  scene.first_frame = 300;
  return simulate(scene);
}

// Empty where the authors' file is absent.
inline std::optional<Dataset> authors_field(const std::string& name, const std::string& frames) {
  const auto file = outside_data(name);
  if (file.empty()) return {};
  ReadOptions window;
  window.frames = frames;
  return read_dataset(file, window);
}

inline Dataset half_measured(const Dataset& field, std::uint64_t seed) {
  return observe(field, {0, 0.5, "rbd", {}, seed});
}

}  // namespace sdpinn::test
