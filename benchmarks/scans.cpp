#include "benchmarks/scans.hpp"

#include <Eigen/Core>
#include <numbers>

#include "benchmarks/support.hpp"
#include "common/numerics/random.hpp"

namespace sdpinn {
namespace {

constexpr double turn = 2 * std::numbers::pi;

// A conformal map bends plane waves into an exact solution. Returns where it takes a node, and c2 there over
// c2 at the centre.
std::pair<std::complex<double>, double> through_lens(const Grid& grid, int x, int y) {
  constexpr double bend = 0.05;
  const double radius = (grid.nx + grid.ny) / 4.0;
  const std::complex z((x - grid.nx / 2.0) / radius, (y - grid.ny / 2.0) / radius);
  return {radius * (z + bend * z * z * z), 1 / std::norm(1.0 + 3 * bend * z * z)};
}

// The sizes and the directions of the waves in such a lens.
constexpr std::array lens_waves{std::pair(1.0, 0.3), std::pair(0.6, 2.0), std::pair(0.4, 4.1)};

Dataset complex_frame(int nx, int ny) {
  constexpr double wavelength = 24, noise = 0.05;
  Dataset dataset{{{nx, ny, 0, 1, 1}, {}, {}, {}, {}}, {}};
  Phasor& phasor = dataset.observation.phasors.emplace_back(Phasor{1, {}});
  Random random(1);
  for (int node = 0; node < nx * ny; ++node) {
    const auto [place, c2] = through_lens(dataset.observation.grid, node / ny, node % ny);
    std::complex u{noise * random.normal(), noise * random.normal()};
    for (const auto& [size, angle] : lens_waves)
      u += std::polar(size, turn / wavelength * (place * std::polar(1.0, -angle)).real());
    phasor.u.push_back(u);
    dataset.truth["c2"].push_back(wavelength * wavelength * c2);
  }
  return dataset;
}

// The same lens at any size, with a frequency for each wave.
Dataset lens_record(int nodes) {
  Dataset dataset{{{nodes, nodes, 200, 1, 1, 0.5}, {}, {}, {}, {}}, {}};
  const Grid& grid = dataset.observation.grid;
  for (int node = 0; node < nodes * nodes; ++node) {
    const auto [place, c2] = through_lens(grid, node / nodes, node % nodes);
    for (int t = 0; t < grid.nt; ++t) {
      double u = 0;
      for (double wavelength = 9; const auto& [size, angle] : lens_waves) {
        u += size * std::cos(turn / wavelength * ((place * std::polar(1.0, -angle)).real() - t * grid.dt));
        wavelength += 2;
      }
      dataset.observation.u.push_back(u);
    }
    dataset.truth["c2"].push_back(c2);
  }
  return dataset;
}

double water_wavenumber(double omega, double depth) {
  constexpr double gravity = 9.81;
  double k = omega * omega / gravity;
  for (int step = 0; step < 60; ++step) k = (k + omega * omega / (gravity * std::tanh(k * depth))) / 2;
  return k;
}

// The slope of a sea that runs up a beach with a bar, by ray theory. The depth changes only along x.
Dataset beach() {
  constexpr double peak = 0.14;
  constexpr int waves = 120;
  Dataset dataset{{{201, 151, 301, 2.5, 2.5, 0.5}, {}, {}, {}, {}}, {}, peak};
  const Grid& grid = dataset.observation.grid;
  const auto depth_at = [&](int x) {
    return 9 - 7.0 * x / grid.nx - 2 * std::exp(-std::pow((x - 110) / 16.0, 2));
  };
  Eigen::MatrixXcd in_space(waves, grid.locations()), in_time(grid.nt, waves);
  Random random(1);
  for (int wave = 0; wave < waves; ++wave) {
    const double omega = turn * peak * std::exp(0.25 * random.normal());
    const double along = water_wavenumber(omega, depth_at(0)) * std::sin(random.uniform(-0.5, 0.5));
    double phase = random.uniform(0, turn), before = 0;
    for (int x = 0; x < grid.nx; ++x) {
      const double k = water_wavenumber(omega, depth_at(x)), across = std::sqrt(k * k - along * along);
      phase += (std::exchange(before, across) + across) * grid.dx / 2;
      for (int y = 0; y < grid.ny; ++y)
        in_space(wave, x * grid.ny + y) = std::polar(across, phase + along * y * grid.dy);
    }
    for (int t = 0; t < grid.nt; ++t) in_time(t, wave) = std::polar(1.0, -omega * t * grid.dt);
  }
  const Eigen::MatrixXd u = in_time.real() * in_space.real() - in_time.imag() * in_space.imag();
  dataset.observation.u.assign(u.data(), u.data() + u.size());
  for (int node = 0; node < grid.nx * grid.ny; ++node)
    dataset.truth["c2"].push_back(
        std::pow(turn * peak / water_wavenumber(turn * peak, depth_at(node / grid.ny)), 2));
  return dataset;
}

// With glints and uneven light, and black outside a camera's view, which narrows towards the shore.
Dataset video() {
  ObserveOptions options;
  options.noise = 0.3;
  options.flaws = {.glints = 0.002, .flicker = 0.02, .shading = 0.2};
  Dataset seen = observe(beach(), options);
  const Grid& grid = seen.observation.grid;
  for (int node = 0; node < grid.nx * grid.ny; ++node) {
    const int x = node / grid.ny, y = node % grid.ny;
    if (std::abs(y - grid.ny / 2) <= 100 - 0.4 * x) continue;
    std::fill_n(&seen.observation.u[grid.sample(x, y, 0)], grid.nt, 0);
  }
  return seen;
}

// Shear waves from six sides at three frequencies, in an ellipsoid of tissue. Each is polarised along an axis
// and runs across it, so the modulus is uniform: the fit's work hardly depends on what it finds.
Dataset volume(int nx, int ny, int nz) {
  constexpr double voxel = 2.5e-3, storage = 3000, density = 1000, time_constant = 1e-4, noise = 0.03;
  Dataset dataset{{{nx, ny, 0, voxel, voxel, 1, nz, voxel}, {}, {}, {}, {}}, {}, 60};
  Observation& observation = dataset.observation;
  observation.components = 3;
  const auto place_of = [&](int node) {
    const int x = node / nz / ny, y = node / nz % ny, z = node % nz;
    return std::array{x - nx / 2.0, y - ny / 2.0, z - nz / 2.0};
  };
  const auto voxels = static_cast<int>(observation.grid.locations());
  Random random(1);
  for (const double frequency : {40, 60, 80}) {
    const double omega = 2 * std::numbers::pi * frequency;
    const auto k = omega * voxel * std::sqrt(density / storage / std::complex(1.0, omega * time_constant));
    for (int c = 0; c < 3; ++c) {
      Phasor& phasor = observation.phasors.emplace_back(Phasor{frequency, {}});
      for (int node = 0; node < voxels; ++node) {
        const auto place = place_of(node);
        std::complex u{noise * random.normal(), noise * random.normal()};
        for (const double angle : {0.5 + c, 3.0 + c})
          u += std::exp(std::complex(0.0, -1.0) * k *
                        (std::cos(angle) * place[(c + 1) % 3] + std::sin(angle) * place[(c + 2) % 3]));
        phasor.u.push_back(u);
      }
    }
  }
  for (int node = 0; node < voxels; ++node) {
    const auto [x, y, z] = place_of(node);
    observation.mask.push_back(std::hypot(x / nx, y / ny, z / nz) < 0.5 ? 1 : 0);
  }
  return dataset;
}

}  // namespace

std::pair<Dataset, Observation> make_scan(const std::string& name) {
  if (name == "frame") return {complex_frame(281, 309), {}};
  if (name == "large frame") return {complex_frame(1000, 1000), {}};
  if (name == "video") return {video(), {}};
  if (name == "volume") return {volume(128, 128, 48), {}};
  static const std::map<std::string, std::pair<const char*, double>> scenes_and_noise{
      {"30", {"paper-alpha5", 0.1}},    {"96", {"large-96", 0.02}},
      {"200", {"large-200", 0.02}},     {"burst", {"burst", 0.05}},
      {"plate", {"large-plate", 0.05}}, {"flawed", {"large-plate", 0.05}},
      {"body", {"body", 0.02}},         {"lens", {"", 0.05}},
      {"tenfold lens", {"", 0.05}}};
  const auto [scene, noise] = scenes_and_noise.at(name);
  ObserveOptions options = name == "30" || name == "96" ? half_of_the_sensors() : ObserveOptions{};
  options.noise = noise;
  if (name == "flawed") options.flaws = {.gains = 0.1, .timing = 0.12 / turn, .spikes = 0.001};
  Dataset clean = name.ends_with("lens") ? lens_record(name == "lens" ? 100 : 316) : simulated(scene);
  Dataset seen = observe(clean, options);
  return {std::move(seen), std::move(clean.observation)};
}

}  // namespace sdpinn
