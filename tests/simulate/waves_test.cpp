#include <omp.h>

#include <catch2/catch.hpp>
#include <complex>
#include <numbers>

#include "tests/simulate/scenes.hpp"

namespace sdpinn::test {
namespace {

using std::numbers::pi;

// A Gaussian pulse at rest between walls, as a sum of damped modes.
Field damped_modes(const Scene& scene, double alpha, double c2) {
  constexpr int modes = 24;
  const Grid& grid = scene.grid;
  const Source& spot = scene.sources[0];
  const bool free = scene.solver.boundary == Boundary::free;
  // Each mode's wavenumber, and its share of the Gaussian at each node.
  const auto expand = [&](int nodes, double spacing, double centre) {
    std::vector<std::pair<double, std::vector<double>>> result;
    const double length = (nodes - 1) * spacing;
    for (int m = 0; m < modes; ++m) {
      const double k = m * pi / length, phase = free ? 0 : pi / 2;
      const double weight = (m == 0 ? 1 : 2) / length * std::sqrt(2 * pi) * spot.width *
                            std::exp(-std::pow(k * spot.width, 2) / 2) * std::cos(k * centre - phase);
      result.emplace_back(k, std::vector<double>(nodes));
      for (int i = 0; i < nodes; ++i) result.back().second[i] = weight * std::cos(k * i * spacing - phase);
    }
    return result;
  };
  Field u(grid.samples());
  for (const auto& [kx, along_x] : expand(grid.nx, grid.dx, spot.x)) {
    for (const auto& [ky, along_y] : expand(grid.ny, grid.dy, spot.y)) {
      const auto omega = std::sqrt(std::complex(c2 * (kx * kx + ky * ky) - alpha * alpha / 4));
      for (int t = 0; t < grid.nt; ++t) {
        const double time = t * grid.dt;
        const double swing = std::exp(-alpha * time / 2) *
                             (std::cos(omega * time) + alpha / 2 * std::sin(omega * time) / omega).real();
        for (std::size_t i = 0; i < grid.locations(); ++i) {
          u[i * grid.nt + t] += swing * along_x[i / grid.ny] * along_y[i % grid.ny];
        }
      }
    }
  }
  return u;
}

Scene walled_pulse(Boundary boundary) {
  Scene scene = uniform_scene({16, 12, 5, 0.2, 0.25, 0.35}, 1.5, 2, pulse(1.45, 1.4, 0.22));
  scene.solver.boundary = boundary;
  return scene;
}

// A line on which the pulse stays clear of the ends, so that d'Alembert's solution holds.
double error_on_a_line(int order, int refine, int substeps) {
  Scene scene = uniform_scene({41, 1, 2, 0.25, 1, 1}, 0, 1, pulse(5, 0, 0.5));
  scene.solver = {Fidelity::fine, refine, order, substeps, Boundary::free, {}};
  const auto bump = [](double x) { return std::exp(-2 * (x - 5) * (x - 5)); };
  return relative_error(field_of(scene), tabulate(scene.grid, [&](double x, double, double t) {
                          return (bump(x - t) + bump(x + t)) / 2;
                        }));
}

// Against the same scene with the boundary too far away to matter.
double reflection(Scene scene) {
  const Field near = field_of(scene);
  scene.solver.margin = 60;
  scene.solver.boundary = Boundary::fixed;
  return relative_error(near, field_of(scene));
}

TEST_CASE("A pulse between walls is the sum of its damped modes") {
  Scene scene = walled_pulse(GENERATE(Boundary::fixed, Boundary::free));
  scene.solver.refine = 4;
  scene.solver.substeps = 400;
  CHECK(relative_error(field_of(scene), damped_modes(scene, 1.5, 2)) < 1e-5);
}

TEST_CASE("Each stencil converges at its order in space") {
  const int order = GENERATE(2, 4, 6, 8);
  const double ratio = error_on_a_line(order, 1, 20000) / error_on_a_line(order, 2, 20000);
  CHECK(std::log2(ratio) == Approx(order).margin(0.6));
}

TEST_CASE("The solver converges at second order in time") {
  CHECK(std::log2(error_on_a_line(8, 4, 40) / error_on_a_line(8, 4, 80)) == Approx(2).margin(0.05));
}

TEST_CASE("A tone on a damped line has the closed form's amplitude and phase") {
  const double alpha = 0.8, c2 = 2, omega = 2 * pi * 1.5, width = 0.05, start = 12;
  Scene scene = uniform_scene({30, 1, 20, 0.1, 1, 0.03}, alpha, c2, source(SourceKind::tone, -0.5, 0, 1.5));
  scene.first_frame = 400;
  const std::complex<double> i(0, 1), k = std::sqrt((omega * omega + i * omega * alpha) / c2);
  const Field exact = tabulate(scene.grid, [&](double x, double, double t) {
    return (i / (2 * c2 * k) *
            std::exp(i * (k * (x + 0.5) - omega * (start + t)) - k * k * width * width / 2.0))
        .real();
  });
  CHECK(relative_error(field_of(scene), exact) < 0.005);
}

TEST_CASE("The absorbing boundary reflects less than 0.1%", "[slow]") {
  const Source spot = GENERATE(pulse(0.5, 0.4, 0.2), source(SourceKind::ricker, -0.4, 0.2, 1.2),
                               source(SourceKind::tone, 2.5, -0.6, 0.6));
  Scene scene = uniform_scene({20, 14, 150, 0.1, 0.12, 0.03}, GENERATE(0.0, 2.0), 2.5, spot);
  scene.solver.fidelity = GENERATE(Fidelity::paper, Fidelity::fine);
  if (scene.solver.fidelity == Fidelity::fine) scene.solver.refine = 2;
  CHECK(reflection(scene) < 0.001);
}

TEST_CASE("The absorbing boundary stays stable long after the wave has left", "[slow]") {
  Scene scene = uniform_scene({12, 9, 6000, 0.1, 0.15, 0.05}, 0, 1, pulse(0.5, 0.6, 0.1));
  scene.media["c2"] = {medium::Rough{1, 4}};
  scene.solver.refine = 1;
  scene.solver.order = GENERATE(2, 8);
  const Field u = field_of(scene);
  CHECK(std::abs(u[scene.grid.sample(5, 4, 5999)]) < 1e-3);
}

TEST_CASE("At paper fidelity the frames satisfy the 5-point scheme") {
  Scene scene = uniform_scene({14, 11, 40, 0.1, 0.13, 0.01}, 0, 0, source(SourceKind::tone, -0.6, -0.5, 1));
  scene.media = {{"alpha", {medium::Rough{0, 5}}}, {"c2", {medium::Smooth{1, 4}}}};
  scene.solver.fidelity = Fidelity::paper;
  scene.first_frame = 150;
  scene.peak = 1;
  const Dataset dataset = simulate(scene);
  const Grid& g = scene.grid;
  const auto u = [&](int x, int y, int t) { return dataset.observation.u[g.sample(x, y, t)]; };
  double worst = 0;
  for (int x = 1; x + 1 < g.nx; ++x) {
    for (int y = 1; y + 1 < g.ny; ++y) {
      for (int t = 1; t + 1 < g.nt; ++t) {
        const double u_tt = (u(x, y, t + 1) - 2 * u(x, y, t) + u(x, y, t - 1)) / (g.dt * g.dt);
        const double u_t = (u(x, y, t + 1) - u(x, y, t - 1)) / (2 * g.dt);
        const double laplacian = (u(x + 1, y, t) - 2 * u(x, y, t) + u(x - 1, y, t)) / (g.dx * g.dx) +
                                 (u(x, y + 1, t) - 2 * u(x, y, t) + u(x, y - 1, t)) / (g.dy * g.dy);
        const std::size_t at = g.location(x, y);
        worst = std::max(worst, std::abs(u_tt + dataset.truth.at("alpha")[at] * u_t -
                                         dataset.truth.at("c2")[at] * laplacian));
      }
    }
  }
  CHECK(worst < 1e-10);
  CHECK(std::max(std::ranges::max(dataset.observation.u), -std::ranges::min(dataset.observation.u)) == 1);
}

TEST_CASE("Sources add up, and a chirp sweeps") {
  Source chirp = source(SourceKind::chirp, -0.5, 0, 1);
  chirp.end_frequency = 3;
  chirp.duration = 10;
  Scene scene = uniform_scene({20, 1, 1400, 0.1, 1, 0.01}, 0, 4, chirp);
  scene.solver = {Fidelity::fine, 2, 8, 4, Boundary::absorbing, 10};
  Field sum = field_of(scene);
  int crossings = 0;
  for (int t = 125; t < 925; ++t) crossings += sum[t] * sum[t + 1] < 0;
  CHECK(crossings == Approx(2 * 8 * 2.0).margin(1));
  CHECK(std::abs(sum[1399]) < 1e-3 * std::ranges::max(sum));

  scene.sources = {source(SourceKind::ricker, 2.4, 0, 1.5)};
  const Field second = field_of(scene);
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += second[i];
  scene.sources.push_back(chirp);
  CHECK(relative_error(field_of(scene), sum) < 1e-10);
}

TEST_CASE("Units do not change the field") {
  const auto in_units = [](double length, double time) {
    Scene scene = uniform_scene({12, 9, 60, 0.1 * length, 0.12 * length, 0.04 * time}, 1 / time, 0,
                                source(SourceKind::tone, -0.5 * length, 0.3 * length, 1.3 / time));
    const double c2 = std::pow(length / time, 2);
    scene.media["c2"] = {medium::Smooth{c2, 4 * c2}};
    scene.solver.margin = 9;
    scene.peak = 1;
    return field_of(scene);
  };
  CHECK(relative_error(in_units(1e-3, 1e-6), in_units(1, 1)) < 1e-6);
}

TEST_CASE("Threads do not change the field") {
  Scene scene = uniform_scene({50, 45, 4, 0.1, 0.12, 0.05}, 1, 3, pulse(0.2, 0.3, 0.2));
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  const Field alone = field_of(scene);
  omp_set_num_threads(3);
  const Field shared = field_of(scene);
  omp_set_num_threads(threads);
  CHECK(relative_error(shared, alone) == 0);
}

TEST_CASE("The solver takes sub-steps past the CFL limit, and warns of too few points") {
  Scene scene = uniform_scene({12, 9, 80, 0.1, 0.1, 0.1}, 0, 4, source(SourceKind::tone, 0.5, 0.5, 4));
  scene.solver.fidelity = Fidelity::paper;
  SimulationNotes notes;
  CHECK(std::ranges::max(simulate(scene, {}, &notes).observation.u) < 1);
  CHECK_THAT(notes.summary, Catch::Contains("4 steps a frame"));
  REQUIRE(notes.warnings.size() == 3);
  CHECK_THAT(notes.warnings[0], Catch::Contains("5 solver points"));
  CHECK_THAT(notes.warnings[1], Catch::Contains("sub-steps"));
  CHECK_THAT(notes.warnings[2], Catch::Contains("inside the region"));
}

TEST_CASE("A progress callback can stop the simulation") {
  const auto until_third = [](const Progress& progress) { return progress.done < 3; };
  CHECK_THROWS_AS(simulate(walled_pulse(Boundary::free), until_third), Interrupted);
}

}  // namespace
}  // namespace sdpinn::test
