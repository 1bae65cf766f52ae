// Each kind of physics against its dispersion relation, and its reflection at a step.
#include <catch2/catch.hpp>
#include <numbers>

#include "tests/simulate/scenes.hpp"

namespace sdpinn::test {
namespace {

using Amplitude = std::complex<double>;
constexpr double unit_omega = 2 * std::numbers::pi;  // all sources have the frequency 1

Scene steady_line(const Physics& physics, const std::map<std::string, Medium>& media) {
  Scene scene;
  scene.grid = {80, 1, 1, 0.06, 1, 1};
  scene.physics = physics;
  scene.physics->steady = true;
  scene.media = media;
  scene.sources = {source(SourceKind::tone, -1.5, 0, 1)};
  return scene;
}

Medium stepping(double before, double after) { return {medium::Layers{{before, after}, {3.6}}}; }

// Of a steady wave between two nodes, as k - i * decay.
Amplitude wavenumber_between(const std::vector<Amplitude>& u, std::size_t first, std::size_t step,
                             double length) {
  return Amplitude(0, 1) * std::log(u[first + step] / u[first]) / length;
}

// The backward wave over the forward one, well before the step.
double reflection_of(const Scene& scene, double wavenumber) {
  const auto u = simulate(scene).observation.phasors.at(0).u;
  const Amplitude turn = std::polar(1.0, 4 * wavenumber * scene.grid.dx);
  return std::abs((u[14] - u[10] / turn) / (u[14] - u[10] * turn));
}

struct CylinderWave {
  Amplitude bessel, hankel, bessel_slope, hankel_slope;  // J and H of the second kind
};

// Off the real axis by the multiplication theorem, which is a series in the orders above.
CylinderWave cylinder_wave(int order, Amplitude z) {
  const auto on_axis = [&](int n) {
    const double sign = n < 0 && n % 2 != 0 ? -1 : 1;
    return sign *
           Amplitude(std::cyl_bessel_j(std::abs(n), z.real()), -std::cyl_neumann(std::abs(n), z.real()));
  };
  const auto value = [&](int n, bool is_bessel) {
    const Amplitude lambda = z / z.real();
    Amplitude sum, factor = std::pow(lambda, n);
    for (int k = 0; k < 20; ++k) {
      sum += factor * (is_bessel ? on_axis(n + k).real() : on_axis(n + k));
      factor *= (1.0 - lambda * lambda) * z.real() / (2.0 * (k + 1));
    }
    return sum;
  };
  return {value(order, true), value(order, false), (value(order - 1, true) - value(order + 1, true)) / 2.0,
          (value(order - 1, false) - value(order + 1, false)) / 2.0};
}

// A plate of thickness 1 then has the wavenumber 2 pi.
Physics unit_plate() { return {.model = Model::plate, .plate_speed = std::sqrt(12.0) / unit_omega}; }

}  // namespace

TEST_CASE(
    "viscous, dense and bending media have their dispersion relations, and the truth is the phase speed",
    "[slow]") {
  const double viscosity = GENERATE(0.0, 0.02);
  const Amplitude stiffening(1, unit_omega * viscosity);
  const Medium one{medium::Constant{1}}, other{medium::Constant{1.44}};
  for (auto [scene, expected] : std::vector<std::pair<Scene, Amplitude>>{
           {steady_line({}, {{"c2", other}}), unit_omega / std::sqrt(1.44 * stiffening)},
           {steady_line({.model = Model::divergence}, {{"c2", one}, {"density", other}}),
            unit_omega / std::sqrt(stiffening)},
           {steady_line(unit_plate(), {{"thickness", other}}),
            unit_omega / 1.2 / std::pow(stiffening, 0.25)}}) {
    CAPTURE(viscosity, static_cast<int>(scene.physics->model));
    scene.physics->viscosity = viscosity;
    const Dataset dataset = simulate(scene);
    const Amplitude found = wavenumber_between(dataset.observation.phasors.at(0).u, 20, 6, 0.36);
    CHECK(std::abs(found / expected - 1.0) < 0.005);
    CHECK(dataset.truth.at("c2")[0] == Approx(std::pow(unit_omega / expected.real(), 2)));
    CHECK(dataset.truth_frequency == 1);
  }
}

TEST_CASE("a step reflects by its impedances, and in the Laplacian's form by its speeds alone") {
  CHECK(reflection_of(steady_line({}, {{"c2", stepping(1, 2.25)}}), unit_omega) == Approx(0.2).margin(0.01));
  const double density = GENERATE(1 / 1.5, 2.0);
  CHECK(reflection_of(steady_line({.model = Model::divergence},
                                  {{"c2", stepping(1, 2.25)}, {"density", stepping(1, density)}}),
                      unit_omega) == Approx(std::abs(1.5 * density - 1) / (1.5 * density + 1)).margin(0.01));
}

TEST_CASE(
    "a step in the density of up to 1000 passes on what its impedances say, of displacement or of pressure",
    "[slow]") {
  const auto [density, speed] =
      GENERATE(table<double, double>({{2, 1}, {10, 1}, {1000, 1}, {1e-3, 1}, {1.2e-3, 0.3}, {830, 4.3}}));
  const bool is_pressure = GENERATE(false, true);
  CAPTURE(density, speed, is_pressure);
  const Scene scene = steady_line({.model = Model::divergence, .is_pressure = is_pressure},
                                  {{"c2", stepping(1, speed * speed)}, {"density", stepping(1, density)}});
  const auto u = simulate(scene).observation.phasors.at(0).u;
  const Amplitude turn = std::polar(1.0, 4 * unit_omega * scene.grid.dx);
  const double incident = std::abs((u[14] - u[10] * turn) / (turn - 1.0 / turn)), impedance = density * speed;
  CHECK(reflection_of(scene, unit_omega) == Approx(std::abs(impedance - 1) / (impedance + 1)).margin(0.01));
  CHECK(std::abs(u[70]) / incident ==
        Approx(2 * (is_pressure ? impedance : 1) / (1 + impedance)).epsilon(0.012));
}

TEST_CASE("a disc of a thousandth of the density, or a thousand times it, scatters as Bessel's series says",
          "[slow]") {
  constexpr double radius = 0.8, distance = 1.7, alpha = 1.5;
  const double density = GENERATE(1e-3, 1e3);
  Scene scene =
      steady_line({.model = Model::divergence},
                  {{"c2", {medium::Constant{2.25}}},
                   {"alpha", {medium::Constant{alpha}}},
                   {"density", {medium::Constant{1}, medium::Inclusion{1.2, 1.2, radius, density}}}});
  scene.grid = {17, 17, 1, 0.15, 0.15, 1};
  scene.sources = {source(SourceKind::tone, 1.2 - distance, 1.2, 1)};
  const Amplitude k = std::sqrt(Amplitude(unit_omega * unit_omega, -unit_omega * alpha)) / 1.5;
  const auto exact = [&](double x, double y) {
    const double r = std::hypot(x, y);
    Amplitude sum = r > radius ? cylinder_wave(0, k * std::hypot(x + distance, y)).hankel : 0;
    for (int n = 0; n < 12; ++n) {
      const CylinderWave rim = cylinder_wave(n, k * radius), here = cylinder_wave(n, k * std::max(r, 1e-3));
      const Amplitude scattered = (density - 1) * rim.bessel * rim.bessel_slope /
                                  (rim.hankel_slope * rim.bessel - density * rim.bessel_slope * rim.hankel);
      sum +=
          (n == 0 ? 1 : 2) * std::cos(n * std::atan2(y, -x)) * cylinder_wave(n, k * distance).hankel *
          (r > radius ? scattered * here.hankel : (1.0 + scattered * rim.hankel / rim.bessel) * here.bessel);
    }
    return sum;
  };
  const auto u = simulate(scene).observation.phasors.at(0).u;
  Amplitude shared;
  double own = 0, expected = 0;
  for (int i = 0; i < 17; ++i) {
    for (int j = 0; j < 17; ++j) {
      const Amplitude value = u[scene.grid.location(i, j)], truth = exact(0.15 * (i - 8), 0.15 * (j - 8));
      shared += value * std::conj(truth);
      own += std::norm(value);
      expected += std::norm(truth);
    }
  }
  CHECK(std::sqrt(1 - std::norm(shared) / (own * expected)) < 0.04);
}

TEST_CASE("an anisotropic medium with a steep step in its density is refused") {
  Scene scene = steady_line({.model = Model::divergence, .anisotropy = 2},
                            {{"c2", stepping(1, 1)}, {"density", stepping(1, 100)}});
  scene.grid.ny = 4;
  CHECK_THROWS_WITH(simulate(scene), Catch::Contains("medium.density has a step of a factor 100"));
}

TEST_CASE("a side that reflects gives the field of an image source, in every solver, while the others absorb",
          "[slow]") {
  const Boundary wall = GENERATE(Boundary::fixed, Boundary::free);
  const int side = GENERATE(0, 3), solver = GENERATE(0, 1, 2);
  CAPTURE(wall, side, solver);
  Scene open = uniform_scene({10, 8, 40, 0.1, 0.1, 0.05}, 0.2, 1, source(SourceKind::ricker, 0.4, 0.4, 1.5));
  open.solver.refine = 2;
  if (solver == 1) open.physics = Physics{.model = Model::divergence};
  if (solver == 2) open.equation.terms.back().derivative = Derivative::divergence;
  Scene walled = open;
  walled.solver.sides[side] = wall;
  Source& image = open.sources.emplace_back(open.sources[0]);
  (side == 0 ? image.x : image.y) = side == 0 ? -0.4 : 1.0;
  image.amplitude = wall == Boundary::fixed ? -1 : 1;
  CHECK(relative_error(field_of(walled), field_of(open)) < 0.01);
}

TEST_CASE("a step in a plate's thickness reflects as Cremer and Heckl give it", "[slow]") {
  // With the ratios of the wavenumbers, and of the rigidities times their squares.
  const double thickness = 0.4, k = 1 / std::sqrt(thickness), p = thickness * thickness;
  const double expected =
      std::hypot(2 * p * (1 - k * k), k * (1 - p) * (1 - p)) / (k * (1 + p) * (1 + p) + 2 * p * (1 + k * k));
  Scene scene = steady_line(unit_plate(), {{"thickness", stepping(1, thickness)}});
  scene.solver.refine = 3;
  CHECK(reflection_of(scene, unit_omega) == Approx(expected).margin(0.02));
}

TEST_CASE("an anisotropic medium's waves are faster along its angle", "[slow]") {
  Scene scene;
  scene.grid = {9, 9, 1, 0.2, 0.2, 1};
  scene.physics = Physics{.anisotropy = 1.8, .angle = std::numbers::pi / 4, .steady = true};
  scene.media["c2"] = {medium::Constant{2.25}};
  const double along = GENERATE(1, -1);
  scene.sources = {source(SourceKind::tone, -1.6, 0.8 - 2.4 * along, 1)};
  const auto u = simulate(scene).observation.phasors.at(0).u;
  const auto found =
      wavenumber_between(u, scene.grid.location(4, 4), along > 0 ? 10 : 8, 0.2 * std::numbers::sqrt2);
  CHECK(found.real() == Approx(unit_omega / 1.5 * std::pow(1.8, -along / 4)).epsilon(0.01));
}

TEST_CASE("a second mode is laid over the first, at its own speed and share") {
  Scene scene = steady_line({}, {{"c2", {medium::Constant{1}}}});
  const auto first = simulate(scene).observation.phasors.at(0).u;
  scene.physics->second_speed = 2;
  auto second = simulate(scene).observation.phasors.at(0).u;
  std::ranges::transform(second, first, second.begin(), std::minus());
  CHECK(wavenumber_between(second, 20, 6, 0.36).real() == Approx(unit_omega / 2).epsilon(0.005));
  CHECK(std::abs(second[30] / first[30]) == Approx(0.5).epsilon(0.01));
}

TEST_CASE("a line source sends a plane wave, and each shot is a recording of its own") {
  Scene scene = uniform_scene({8, 7, 40, 0.1, 0.1, 0.03}, 0, 1, source(SourceKind::ricker, -0.3, -1.2, 2));
  scene.sources[0].end = Position{-0.3, 1.8};
  const Field plane = field_of(scene);
  const auto row = [&](int y) {
    return Field(&plane[scene.grid.sample(0, y, 0)], &plane[scene.grid.sample(0, y + 1, 0)]);
  };
  CHECK(relative_error(row(1), row(3)) < 0.01);
  scene.sources.push_back(scene.sources[0]);
  scene.sources[1].shot = 2;
  scene.sources[1].amplitude = -1;
  Observation both = simulate(scene).observation;
  CHECK(both.u == plane);
  for (double& value : both.more_recordings.at(0)) value = -value;
  CHECK(both.more_recordings[0] == plane);
}

}  // namespace sdpinn::test
