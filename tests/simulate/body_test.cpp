#include <omp.h>

#include <catch2/catch.hpp>
#include <numbers>

#include "common/numerics/quantile.hpp"
#include "sdpinn/files.hpp"
#include "simulate/scene/drawn_body.hpp"
#include "simulate/solvers/steady_solid.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {
namespace {

using Complex = std::complex<double>;

// The RMS error of a slab's shear motion, when one of its two free faces is pulled sideways.
double error_in_slab(int voxels, const std::vector<double>& frequencies) {
  constexpr double length = 0.06, mu = 3, viscosity = 1e-3;
  const double side = length / voxels;
  const VoxelGrid grid{{voxels, 1, 2}, {side, 1, 0.01}};
  const VoxelValues none(grid.size());
  SolidMedium medium{none, none, none, {}, none};
  Shaking shaking{{}, frequencies, {}, 1e-5};
  for (int z = 0; z < 2; ++z) {
    for (int x = 0; x < voxels; ++x) {
      const std::ptrdiff_t i = grid.index(x, 0, z);
      medium.filling[i] = 1;
      medium.mu[i] = mu;
      medium.lambda[i] = 300;
      medium.viscosity[i] = viscosity;
    }
    shaking.pushes.push_back({1, grid.index(0, 0, z), 1 / side});
  }
  shaking.sample = [&](const ElasticSolid& solid) {
    std::vector<std::array<double, 3>> motion(voxels);
    for (int x = 0; x < voxels; ++x) motion[x][1] = solid.displacement(1)[grid.index(x, 0, 0)];
    return motion;
  };
  const SteadyMotion motion = steady_motion(grid, medium, shaking);
  double error = 0, size = 0;
  for (std::size_t f = 0; f < frequencies.size(); ++f) {
    const double omega = 2 * std::numbers::pi * frequencies[f];
    const Complex modulus(mu, omega * viscosity), k = omega / std::sqrt(modulus);
    for (int x = 0; x < voxels; ++x) {
      const Complex exact = -std::cos(k * (length - (x + 0.5) * side)) / (modulus * k * std::sin(k * length));
      error += std::norm(motion.frames[f][x][1] - exact);
      size += std::norm(exact);
    }
  }
  return std::sqrt(error / size);
}

Scene small_body() {
  Scene scene;
  scene.grid = {.nx = 14, .ny = 12, .dx = 2.5e-3, .dy = 2.5e-3, .nz = 8, .dz = 3.75e-3};
  scene.body = Body{.frequencies = {80, 100},
                    .storage_modulus = {3000, 3000},
                    .viscosity = {2, 2},
                    .shape = body::Shape::box,
                    .drivers = {{}},
                    .density = 1100,
                    .speed_ratio = 5};
  return scene;
}

const std::string body_file = R"(
grid = { nx = 12, ny = 12, nz = 10, dx = 3e-3 }
solver.refine = 1
[body]
air = 1
frequencies = [70, 90]
storage_modulus = [2500, 3500]
time_constant = 6e-4
inclusion = { kind = "ball", radius = 5e-3, storage_modulus = 8000 }
driver = { width = 8e-3 }
)";

}  // namespace

TEST_CASE("a damped plane shear wave has its closed form, and the error falls with the square of the voxel") {
  const double coarse = error_in_slab(30, {45, 60}), fine = error_in_slab(60, {45, 60});
  CHECK(fine < 0.015);
  CHECK(coarse / fine == Approx(4).margin(0.6));
}

TEST_CASE("the curl in a uniform body obeys Helmholtz's equation with the true moduli", "[slow]") {
  const Dataset dataset = simulate(small_body());
  const Grid& grid = dataset.observation.grid;
  REQUIRE(dataset.observation.components == 3);
  REQUIRE(dataset.observation.phasors.size() == 6);
  REQUIRE(dataset.truth_frequency == 80);
  const std::array<std::ptrdiff_t, 3> steps{grid.ny * std::ptrdiff_t{grid.nz}, grid.nz, 1};
  const std::array sides{grid.dx, grid.dy, grid.dz};
  for (const std::size_t first : {0, 3}) {
    const Phasor* u = &dataset.observation.phasors[first];
    const auto slope = [&](int of, int along, std::ptrdiff_t i) {
      return (u[of % 3].u[i + steps[along % 3]] - u[of % 3].u[i - steps[along % 3]]) / (2 * sides[along % 3]);
    };
    Complex crossed;
    double power = 0, swelling = 0;
    for (int k = 0; k < 8 * 6 * 2 * 3; ++k) {
      const auto i = static_cast<std::ptrdiff_t>(grid.voxel(3 + k / 36, 3 + k / 6 % 6, 3 + k / 3 % 2));
      const auto curl = [&](std::ptrdiff_t at) { return slope(k + 2, k + 1, at) - slope(k + 1, k + 2, at); };
      Complex laplacian;
      for (int axis = 0; axis < 3; ++axis) {
        const auto pair = [&](int reach) {
          return curl(i + reach * steps[axis]) + curl(i - reach * steps[axis]);
        };
        laplacian += (16.0 * pair(1) - pair(2) - 30.0 * curl(i)) / (12 * std::pow(sides[axis], 2));
      }
      crossed -= std::conj(curl(i)) * laplacian;
      power += std::norm(curl(i));
      swelling += std::norm(slope(0, 0, i) + slope(1, 1, i) + slope(2, 2, i)) / 3;
    }
    const double omega = 2 * std::numbers::pi * u->frequency;
    const Complex modulus = 1100 * omega * omega * power / crossed;
    CHECK(modulus.real() == Approx(3000).epsilon(0.03));
    CHECK(modulus.imag() == Approx(2 * omega).epsilon(0.05));
    CHECK(swelling < 0.01 * power);
  }
  CHECK(dataset.truth.at("storage_modulus")[0] == Approx(3000));
  CHECK(dataset.truth.at("loss_modulus")[0] == Approx(2 * 2 * std::numbers::pi * 80));
  const Complex slowness = std::sqrt(1100.0 / Complex(3000, dataset.truth.at("loss_modulus")[0]));
  CHECK(dataset.truth.at("c2")[0] == Approx(1 / std::pow(slowness.real(), 2)));
}

TEST_CASE("coasting gives the bits of single steps, on any number of threads") {
  const VoxelGrid grid{{30, 30, 24}, {1, 1.2, 1.1}};
  const VoxelValues none(grid.size());
  SolidMedium medium{none, none, none, {}, none};
  Random random(1);
  for (int k = 0; k < 30 * 30 * 24; ++k) {
    const std::ptrdiff_t i = grid.index(k / 720, k / 24 % 30, k % 24);
    medium.filling[i] = random.uniform() < 0.9 ? 1 : 0;
    medium.lambda[i] = 5;
    medium.mu[i] = static_cast<float>(random.uniform(0.2, 2));
    medium.viscosity[i] = static_cast<float>(random.uniform(0, 0.2));
  }
  ElasticSolid stepped(grid, medium, longest_step(grid, medium));
  for (int x = 0; x < 30; ++x) stepped.push(x % 3, grid.index(x, x, 12), 1);
  ElasticSolid coasted = stepped;
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  for (int step = 0; step < 20; ++step) stepped.step();
  omp_set_num_threads(2);
  coasted.coast(20);
  omp_set_num_threads(threads);
  CHECK(std::ranges::max(stepped.displacement(0)) > 0);
  for (int axis = 0; axis < 3; ++axis) CHECK((coasted.displacement(axis) == stepped.displacement(axis)));
}

TEST_CASE("each seed draws a body whose inclusions lie inside it and apart") {
  Scene scene = load_scene(SDPINN_SOURCE_DIR "/simulate/scenes/body.toml");
  scene.body->inclusions.push_back({{3e-3, 4e-3}, {5000, 5000}, {}, true});
  std::vector<double> moduli;
  for (scene.seed = 1; scene.seed <= 40; ++scene.seed) {
    const DrawnBody drawn(scene);
    moduli.push_back(drawn.background().storage_modulus);
    const std::vector<DrawnInclusion>& parts = drawn.inclusions();
    for (std::size_t k = 0; k < 2; ++k) {
      CHECK(drawn.material_at(parts[k].centre).storage_modulus == parts[k].storage_modulus);
      for (const DrawnInclusion& other : {parts[1 - k], parts[2]})
        CHECK(other.distance_to(parts[k].centre) > parts[k].radius + other.radius);
      for (int side = 0; side < 6; ++side) {
        body::Point rim = parts[k].centre;
        rim[side / 2] += side % 2 == 0 ? parts[k].radius : -parts[k].radius;
        CHECK(drawn.contains(rim));
      }
    }
  }
  CHECK(std::ranges::min(moduli) == Approx(2850).margin(50));
  CHECK(std::ranges::max(moduli) == Approx(3750).margin(50));
}

TEST_CASE("sdpinn-simulate stores a body with its mask, and the truth only within it") {
  const ScratchFolder folder;
  write_bytes(folder / "scene.toml", body_file);
  const Outcome outcome = run_program("sdpinn-simulate", {folder / "scene.toml", "-o", folder / "f.h5"});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.out, Catch::Contains("12 x 12 x 10") && Catch::Contains("a ball of 8000 Pa"));
  const Dataset dataset = read_dataset(folder / "f.h5");
  const Observation& observation = dataset.observation;
  CHECK(observation.components == 3);
  CHECK(observation.phasors.at(3).frequency == 90);
  const Map &storage = dataset.truth.at("storage_modulus"), &loss = dataset.truth.at("loss_modulus");
  for (std::size_t i = 0; i < storage.size(); ++i)
    REQUIRE(std::isnan(storage[i]) == (observation.mask.at(i) == 0));
  const double ellipsoid = std::numbers::pi / 6 * 10 * 10 * 8;
  CHECK(static_cast<double>(std::ranges::count(observation.mask, 1.0)) == Approx(ellipsoid).epsilon(0.05));
  CHECK(median_of(loss) / median_of(storage) == Approx(2 * std::numbers::pi * 70 * 6e-4));
}

TEST_CASE("a bad body gets status 2 and a message with the file and the cause") {
  const auto [from, to, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"time_constant = 6e-4", "", "rings for ever"},
      {"[70, 90]", "[70, 70]", "only once"},
      {"[70, 90]", "[]", "frequencies"},
      {"[2500, 3500]", "[3500, 2500]", "[low, high]"},
      {"[2500, 3500]", "3e15", "SI units"},
      {"radius = 5e-3", "radius = 5", "no room"},
      {"radius = 5e-3", "radius = 5e-3, axis = [0, 0, 1]", "cylinder"},
      {"width = 8e-3", "direction = [0, 0, 0]", "no direction"},
      {"driver = { width = 8e-3 }", "", "[[body.driver]]"},
      {"air = 1", "air = 5", "the air on both sides"},
      {"refine = 1", "refine = 60", "voxels"},
      {"[body]", "medium.c2 = 1\n[body]", "cannot go with [body]"},
  }));
  const ScratchFolder folder;
  std::string text = body_file;
  write_bytes(folder / "scene.toml", text.replace(text.find(from), from.size(), to));
  const Outcome outcome = run_program("sdpinn-simulate", {folder / "scene.toml", "-o", folder / "f.h5"});
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Catch::Contains("scene.toml") && Catch::Contains(cause));
}

}  // namespace sdpinn::test
