#include <catch2/catch.hpp>

#include "tests/simulate/scenes.hpp"

namespace sdpinn::test {
namespace {

using enum Derivative;

Scene scene_of(const Grid& grid, Derivative left, const std::vector<std::pair<Derivative, double>>& terms,
               const Source& only_source) {
  Scene scene;
  scene.grid = grid;
  scene.equation = {"own", left, {}};
  for (const auto& [derivative, value] : terms) {
    const std::string name = "k" + std::to_string(scene.media.size());
    scene.equation.terms.push_back({name, derivative, -1});
    scene.media[name] = {medium::Constant{-value}};
  }
  scene.sources = {only_source};
  scene.solver.refine = 2;
  return scene;
}

TEST_CASE("Heat spreads as its kernel") {
  const int ny = GENERATE(1, 17);
  Scene scene = scene_of({21, ny, 6, 0.1, 0.12, 0.2}, t, {}, pulse(0.9, 1.0, 0.2));
  scene.equation = load_equation("heat");
  scene.media["kappa"] = {medium::Constant{0.02}};
  const Field exact = tabulate(scene.grid, [&](double at_x, double at_y, double time) {
    const double variance = 0.04 + 2 * 0.02 * time;
    const auto factor = [&](double d) {
      return std::exp(-d * d / (2 * variance)) * std::sqrt(0.04 / variance);
    };
    return factor(at_x - 0.9) * (ny == 1 ? 1 : factor(at_y - 1.0));
  });
  CHECK(relative_error(field_of(scene), exact) < 1e-4);
}

TEST_CASE("A drifting, decaying spot with anisotropic diffusion follows its closed form") {
  const Scene scene =
      scene_of({21, 17, 6, 0.1, 0.12, 0.2}, t,
               {{x, -0.5}, {y, 0.3}, {xx, 0.02}, {yy, 0.01}, {xy, 0.015}, {u, -0.4}}, pulse(0.7, 1.1, 0.2));
  const Field exact = tabulate(scene.grid, [](double at_x, double at_y, double time) {
    const double a = 0.04 + 0.04 * time, b = 0.015 * time, c = 0.04 + 0.02 * time, det = a * c - b * b;
    const double p = at_x - 0.7 - 0.5 * time, q = at_y - 1.1 + 0.3 * time;
    return 0.04 / std::sqrt(det) *
           std::exp(-(c * p * p - 2 * b * p * q + a * q * q) / (2 * det) - 0.4 * time);
  });
  CHECK(relative_error(field_of(scene), exact) < 1e-4);
}

TEST_CASE("A wave in a moving medium follows its closed form, and leaves through the boundary") {
  // (d/dt + v d/dx)^2 u = c^2 u_xx, with v = 0.4 and c = 1.
  Scene scene = scene_of({41, 1, 60, 0.1, 1, 0.4}, tt, {{xt, -0.8}, {xx, 0.84}}, pulse(2, 0, 0.2));
  // Two flanking pulses take out the longest waves, which a damping layer returns.
  for (const double at : {1.8, 2.2}) {
    scene.sources.push_back(pulse(at, 0, 0.2));
    scene.sources.back().amplitude = -0.5;
  }
  const auto spot = [](double d) { return std::exp(-d * d / 0.08); };
  const auto bump = [&](double d) { return spot(d - 2) - (spot(d - 1.8) + spot(d - 2.2)) / 2; };
  const Field exact = tabulate(scene.grid, [&](double at, double, double time) {
    return 0.3 * bump(at - 1.4 * time) + 0.7 * bump(at + 0.6 * time);
  });
  CHECK(relative_error(field_of(scene), exact) < 0.01);
}

TEST_CASE("The two integrators agree on a wave in a varying medium") {
  Scene wave = uniform_scene({14, 11, 30, 0.1, 0.12, 0.08}, 0, 0, source(SourceKind::ricker, 0.4, 0.5, 1.2));
  wave.media = {{"alpha", {medium::Smooth{0, 3}}}, {"c2", {medium::Smooth{1, 4}}}};
  wave.solver = {Fidelity::fine, 2, 6, 40, GENERATE(Boundary::fixed, Boundary::free), {}};
  Scene general = wave;
  general.equation.terms.push_back({"nothing", u});
  general.media["nothing"] = {medium::Constant{0}};
  CHECK(relative_error(field_of(general), field_of(wave)) < 1e-3);
}

TEST_CASE("Equations that cannot be simulated are refused with the reason") {
  const auto refused = [](int ny, Derivative left, Derivative term, double value, const std::string& reason) {
    CHECK_THROWS_WITH(
        simulate(scene_of({9, ny, 900, 0.1, 0.1, 1}, left, {{term, value}}, pulse(0.4, 0.4, 0.1))),
        Catch::Contains(reason));
  };
  refused(9, xx, tt, 1, "left-hand side has to be u_t or u_tt");
  refused(9, t, xt, 1, "fewer time derivatives");
  refused(1, t, y, 1, "the grid is a line");
  refused(9, t, laplacian, -1, "negative in places");
  refused(1, t, u, 2, "grew without bound");
}

}  // namespace
}  // namespace sdpinn::test
