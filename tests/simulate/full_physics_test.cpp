#include <catch2/catch.hpp>
#include <numbers>
#include <span>

#include "sdpinn/simulate.hpp"

using namespace sdpinn;

namespace {

using Phasors = std::vector<std::complex<double>>;

// One steady wave along a line, from beyond its start.
Scene steady_line(Physics physics, const char* map, Medium medium, double dx, double frequency) {
  Scene scene;
  scene.grid = {80, 1, 1, dx};
  physics.steady = true;
  scene.physics = physics;
  scene.media[map] = std::move(medium);
  scene.sources = {{.x = -10 * dx, .frequency = frequency}};
  return scene;
}

Physics aluminium_plate() { return {.model = Model::elastic, .pressure_speed = 6320, .shear_speed = 3130}; }

// Of u[i - 1] + u[i + 1] = 2 cos(k) u[i], which waves in both directions obey. It is in radians a node.
std::complex<double> wavenumber_in(const Phasors& u, int first, int end) {
  std::complex<double> product, power;
  for (int i = first; i < end; ++i) {
    product += std::conj(u[i]) * (u[i - 1] + u[i + 1]);
    power += std::norm(u[i]);
  }
  return std::acos(product / (2.0 * power));
}

// By the standing wave's largest and smallest heights.
double reflection_in(const Phasors& u, int first, int end) {
  const auto [low, high] = std::ranges::minmax(std::span(u).subspan(first, end - first), {},
                                               [](auto value) { return std::abs(value); });
  return (std::abs(high) - std::abs(low)) / (std::abs(high) + std::abs(low));
}

double speed_in(const Dataset& dataset) {
  const Phasor& wave = dataset.observation.phasors.at(0);
  return 2 * std::numbers::pi * wave.frequency * dataset.observation.grid.dx /
         wavenumber_in(wave.u, 10, 70).real();
}

}  // namespace

TEST_CASE("the elastic plate carries Rayleigh and Lamb's two lowest waves", "[slow]") {
  Physics physics = aluminium_plate();
  physics.symmetric = GENERATE(false, true);
  const Dataset dataset = simulate(
      steady_line(physics, "thickness", {medium::Constant{3e-3}}, 1e-3, physics.symmetric ? 4e5 : 2e5));
  CHECK(speed_in(dataset) == Approx(std::sqrt(dataset.truth.at("c2")[0])).epsilon(0.007));
  CHECK(dataset.truth.at("thickness")[0] == 3e-3);
  CHECK(reflection_in(dataset.observation.phasors[0].u, 10, 70) < 0.04);
}

TEST_CASE("a bending wave is reflected at a step as Cremer's beam is", "[slow]") {
  const Medium stepped{medium::Constant{1e-3}, medium::Block{{60e-3, 1}, {0, 0}, 0.5e-3}};
  const Phasors u =
      simulate(steady_line(aluminium_plate(), "thickness", stepped, 1e-3, 5e4)).observation.phasors.at(0).u;
  // The ratios of the wavenumbers, and of those squared times the rigidities.
  const double kappa = std::sqrt(2.0), psi = 0.25;
  const double expected = std::hypot(2 * psi * (1 - kappa * kappa), kappa * (1 - psi) * (1 - psi)) /
                          (kappa * (1 + psi) * (1 + psi) + 2 * psi * (1 + kappa * kappa));
  CHECK(reflection_in(u, 5, 45) == Approx(expected).margin(0.04));
}

TEST_CASE("a viscous plate damps a bending wave as its complex rigidity says", "[slow]") {
  Physics physics = aluminium_plate();
  physics.viscosity = 2e-8;
  Scene scene = steady_line(physics, "thickness", {medium::Constant{3e-3}}, 3e-3, 3e4);
  scene.solver.refine = 2;
  const Phasors viscous = simulate(scene).observation.phasors.at(0).u;
  scene.physics->viscosity = 0;
  const Phasors elastic = simulate(scene).observation.phasors.at(0).u;
  // The plate's modulus is 4 mu (lambda + mu) / (lambda + 2 mu), of which only mu is viscous.
  const double mu = 3130.0 * 3130, lambda = 6320.0 * 6320 - 2 * mu,
               share = 1 + mu / (lambda + mu) - 2 * mu / (lambda + 2 * mu);
  const double decay = std::log(std::abs(viscous[10] / elastic[10] * elastic[70] / viscous[70])) / 60;
  CHECK(decay / wavenumber_in(elastic, 10, 70).real() ==
        Approx(share * 2 * std::numbers::pi * 3e4 * physics.viscosity / 4).epsilon(0.2));
}

TEST_CASE("the mild-slope equation has Airy's speed, and reflects at a step by the group speeds") {
  const Physics water{.model = Model::mild_slope};
  // At 0.1 Hz, Airy's waves have these speeds in 8 m and 2 m of water.
  constexpr double speed = 8.381, deep_group = 7.517, shallow_group = 4.254;
  CHECK(speed_in(simulate(steady_line(water, "depth", {medium::Constant{8}}, 3, 0.1))) ==
        Approx(speed).epsilon(1e-3));
  const Medium stepped{medium::Constant{8}, medium::Block{{200, 1e3}, {0, 0}, 2}};
  const Phasors u = simulate(steady_line(water, "depth", stepped, 3, 0.1)).observation.phasors.at(0).u;
  CHECK(reflection_in(u, 2, 62) ==
        Approx((deep_group - shallow_group) / (deep_group + shallow_group)).epsilon(0.02));
  CHECK(reflection_in(u, 68, 80) < 0.01);
}

TEST_CASE("a sea comes from its direction, and a seed repeats it") {
  Scene scene;
  scene.grid = {12, 12, 4, 6, 6, 1};
  scene.physics = Physics{.model = Model::mild_slope};
  scene.media["depth"] = {medium::Constant{6}};
  scene.sources = {{.kind = SourceKind::sea,
                    .x = -12,
                    .y = -150,
                    .frequency = 0.1,
                    .end = Position{-12, 200},
                    .direction = 0.4,
                    .spread = 0}};
  const Dataset dataset = simulate(scene);
  CHECK(simulate(scene).observation.u == dataset.observation.u);
  CHECK(dataset.observation.length_unit == "m");
  // So short a record has one wave, whose slopes along x and y are then in proportion.
  double along = 0, across = 0;
  const auto u = [&](int x, int y, int t) { return dataset.observation.u[scene.grid.sample(x, y, t)]; };
  for (int x = 1; x < 11; ++x) {
    for (int t = 0; t < 4; ++t) {
      along += std::pow(u(x + 1, 6, t) - u(x - 1, 6, t), 2);
      across += (u(x + 1, 6, t) - u(x - 1, 6, t)) * (u(x, 7, t) - u(x, 5, t));
    }
  }
  CHECK(std::atan2(across, along) == Approx(0.4).margin(0.1));
  scene.sources[0].kind = SourceKind::ricker;
  CHECK_THROWS_WITH(simulate(scene), Catch::Matchers::Contains("sea or tone"));
}
