#include "simulate/solvers/integrator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "simulate/scene/sources.hpp"

namespace sdpinn {
namespace {

// A run beyond these limits would never end, and suggests a scene in inconsistent units.
constexpr double max_substeps = 1e6;  // for each frame
constexpr double max_updates = 1e14;  // nodes times steps

int count_substeps(const Scene& scene, const Mesh& mesh, double longest_step) {
  double steps = std::max({1.0, scene.grid.dt / longest_step, static_cast<double>(scene.solver.substeps)});
  if (scene.solver.fidelity == Fidelity::fine) {
    for (const Source& source : scene.sources) {
      steps = std::max(steps, scene.solver.steps_per_period * highest_frequency(source) * scene.grid.dt);
    }
  }
  steps = std::ceil(steps - 1e-9);
  const double updates = steps * static_cast<double>(mesh.nodes()) * (scene.first_frame + scene.grid.nt);
  if (steps > max_substeps || updates > max_updates) {
    throw InputError(fmt::format(
        "the solver would need {:.3g} steps for each frame, {:.3g} updates in all; check that the spacings, "
        "the media and the frequencies are in the same units",
        steps, updates));
  }
  return static_cast<int>(steps);
}

}  // namespace

Integrator::Integrator(const Scene& scene, const Mesh& mesh, double longest_step)
    : mesh_(mesh), substeps_(count_substeps(scene, mesh, longest_step)), dt_(scene.grid.dt / substeps_) {}

}  // namespace sdpinn
