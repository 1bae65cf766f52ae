#include "simulate/solvers/physics.hpp"

#include <cmath>
#include <numbers>

#include "common/laws/water.hpp"
#include "simulate/solvers/elastic_plate.hpp"

namespace sdpinn {

const char* main_name(const Physics& physics) {
  return physics.model == Model::mild_slope                                 ? "depth"
         : physics.model == Model::plate || physics.model == Model::elastic ? "thickness"
                                                                            : "c2";
}

Map phase_speeds(const Physics& physics, Map main_values, double frequency) {
  const double omega = 2 * std::numbers::pi * frequency;
  const auto by_law = [&](const laws::Law& law) {
    for (double& value : main_values) value = std::exp(law.log_c2(std::log(omega), value) / 2);
    return main_values;
  };
  if (physics.model == Model::elastic) return by_law(lamb_law_of(physics));
  if (physics.model == Model::mild_slope) return by_law(laws::WaterLaw(1000));
  const std::complex<double> stiffening(1, omega * physics.viscosity);
  for (double& value : main_values) {
    const std::complex<double> wavenumber =
        physics.model == Model::plate
            ? std::sqrt(omega * std::sqrt(12.0 / stiffening) / (physics.plate_speed * value))
            : omega / std::sqrt(value * stiffening);
    value = omega / wavenumber.real();
  }
  return main_values;
}

double truth_frequency(const Scene& scene) {
  return scene.physics->frequency.value_or(scene.sources.front().frequency);
}

double mass_of(const Physics& physics, double c2, double density) {
  return physics.model == Model::laplacian ? 1 / c2 : physics.is_pressure ? 1 / (density * c2) : density;
}

double stiffness_of(const Physics& physics, double c2, double density) {
  return physics.model == Model::laplacian ? 1 : physics.is_pressure ? 1 / density : c2 * density;
}

Map sample_density(const Scene& scene, const SamplePoints& points) {
  return scene.media.contains("density") ? sample_medium(scene, "density", points)
                                         : Map(points.x.size() * points.y.size(), 1);
}

}  // namespace sdpinn
