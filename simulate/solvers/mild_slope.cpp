#include "simulate/solvers/mild_slope.hpp"

#include <complex>
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <fmt/format.h>
#include <lapacke.h>
#include <omp.h>

#include <algorithm>
#include <future>
#include <numbers>

#include "common/laws/water.hpp"
#include "common/numerics/random.hpp"
#include "simulate/scene/sources.hpp"

namespace sdpinn {
namespace {

using std::numbers::pi;
using Complex = std::complex<double>;

constexpr double points_per_wavelength = 8;  // at which the elements' error in the speed is under 0.1%
constexpr int matched_layer = 10;            // in elements
constexpr double layer_decay = 14;           // ln of the amplitude's decay across the layer and back
constexpr int most_waves_of_sea = 40;
constexpr double lowest_of_sea = 0.65, highest_of_sea = 2;  // of its peak frequency
constexpr double most_entries = 2e8;                        // of the banded matrix
constexpr std::uint64_t sea_stream = 0x5ea00;

struct SteadyWave {
  const Source* source = nullptr;
  double omega = 0, direction = 0;
  Complex amplitude;
};

// A sea has the spectrum of Pierson and Moskowitz (1964). One wave is drawn from each of its equal bands.
std::vector<SteadyWave> waves_of(const Scene& scene) {
  std::vector<SteadyWave> waves;
  Random random(scene.seed, sea_stream);
  for (const Source& source : scene.sources) {
    if (source.kind == SourceKind::tone) {
      waves.push_back({&source, 2 * pi * source.frequency, 0, source.amplitude});
      continue;
    }
    const double bins = (highest_of_sea - lowest_of_sea) * source.frequency * scene.grid.nt * scene.grid.dt;
    const int count = static_cast<int>(std::clamp<double>(std::ceil(bins), 1, most_waves_of_sea));
    for (int k = 0; k < count; ++k) {
      const double over_peak = std::lerp(lowest_of_sea, highest_of_sea, (k + random.uniform()) / count);
      const double power = std::pow(over_peak, -5) * std::exp(-1.25 * std::pow(over_peak, -4));
      const double direction = source.direction + source.spread * random.normal();
      waves.push_back({&source, 2 * pi * source.frequency * over_peak, direction,
                       source.amplitude * std::polar(std::sqrt(power / count), random.uniform(0, 2 * pi))});
    }
  }
  return waves;
}

struct LocalWave {
  double wavenumber = 0;
  double flux = 0;  // c cg, the phase speed times the group speed
};

LocalWave wave_at(double omega, double depth) {
  const laws::WaterLaw water(1000);
  const double wavenumber = std::exp(water.log_k2(std::log(omega), depth) / 2);
  return {wavenumber,
          std::pow(omega / wavenumber, 2) * laws::plain_power / water.power(std::log(omega), depth)};
}

// The equation on bilinear elements, as a banded matrix. The mass matrix is the mean of the consistent and
// the lumped one, which makes the error in the speed of fourth order.
class Elements {
 public:
  Elements(const Scene& scene, const Mesh& mesh, double omega)
      : mesh_(mesh),
        width_(mesh.is_line() ? 1 : std::min(mesh.x.nodes, mesh.y.nodes) + 1),
        rows_(3 * width_ + 1) {
    if (static_cast<double>(rows_) * static_cast<double>(mesh.nodes()) > most_entries)
      throw InputError(
          fmt::format("the solver's grid of {} x {} nodes is too large for the mild-slope equation; shrink "
                      "the grid, or lower the frequencies",
                      mesh.x.nodes, mesh.y.nodes));
    bands_.resize(rows_ * mesh.nodes());
    SamplePoints centres = mesh.lattice();
    for (double& x : centres.x) x += 0.5 / mesh.refine;
    for (double& y : centres.y) y += 0.5 / mesh.refine;
    const Map depths = sample_medium(scene, "depth", centres);
    for (int x = 0; x + 1 < mesh.x.nodes; ++x) {
      for (int y = 0; y < std::max(mesh.y.nodes - 1, 1); ++y)
        add(x, y, wave_at(omega, depths[x * mesh.y.nodes + y]));
    }
  }

  // The shorter axis runs fastest.
  int unknown(int x, int y) const {
    return mesh_.y.nodes <= mesh_.x.nodes ? x * mesh_.y.nodes + y : y * mesh_.x.nodes + x;
  }

  // Call it only once, since it overwrites the matrix.
  std::vector<Complex> solve(std::vector<Complex> forces) {
    const auto count = static_cast<int>(forces.size());
    std::vector<int> pivots(count);
    if (LAPACKE_zgbsv_work(LAPACK_COL_MAJOR, count, width_, width_, 1, bands_.data(), rows_, pivots.data(),
                           forces.data(), count) != 0)
      throw InputError(
          "the mild-slope equation has no solution here; check that the depths and the grid are in metres");
    return forces;
  }

 private:
  void add(int x, int y, LocalWave wave) {
    // The matched layer stretches lengths into the complex plane, so that a wave decays without reflection.
    const auto length = [&](const MeshAxis& axis, int element) {
      return axis.spacing - Complex(0, 3 * layer_decay / (2 * matched_layer * wave.wavenumber)) *
                                std::pow(axis.depth(element + 0.5), 2);
    };
    const Complex along_x = length(mesh_.x, x), along_y = length(mesh_.y, y);
    const auto mass = [](Complex side, bool is_same) { return side * (is_same ? 5.0 / 12 : 1.0 / 12); };
    const auto stiffness = [](Complex side, bool is_same) { return (is_same ? 1.0 : -1.0) / side; };
    const int corners = mesh_.is_line() ? 2 : 4;
    for (int a = 0; a < corners; ++a) {
      for (int b = 0; b < corners; ++b) {
        const bool same_x = a % 2 == b % 2, same_y = a / 2 == b / 2;
        const Complex mass_y = mesh_.is_line() ? 1 : mass(along_y, same_y),
                      stiffness_y = mesh_.is_line() ? 0 : stiffness(along_y, same_y);
        const int row = unknown(x + a % 2, y + a / 2), column = unknown(x + b % 2, y + b / 2);
        bands_[static_cast<std::size_t>(column) * rows_ + 2 * width_ + row - column] +=
            wave.flux * (stiffness(along_x, same_x) * mass_y +
                         mass(along_x, same_x) * (stiffness_y - wave.wavenumber * wave.wavenumber * mass_y));
      }
    }
  }

  const Mesh& mesh_;
  int width_, rows_;
  std::vector<Complex> bands_;
};

int refinement_for(const Scene& scene, double omega) {
  if (scene.solver.refine > 0) return scene.solver.refine;
  const Grid& grid = scene.grid;
  const double shallowest = std::ranges::min(sample_medium(scene, "depth", output_nodes(grid)));
  const double turn =
      wave_at(omega, shallowest).wavenumber * (grid.is_line() ? grid.dx : std::max(grid.dx, grid.dy));
  return static_cast<int>(
      std::clamp(std::ceil(points_per_wavelength * turn / (2 * pi)), grid.is_line() ? 4.0 : 2.0, 64.0));
}

// The complex amplitude at the output nodes, for a time factor exp(i omega t).
std::vector<Complex> steady_field(const Scene& scene, const SteadyWave& wave) {
  const Mesh mesh = make_mesh(scene, refinement_for(scene, wave.omega), matched_layer);
  Elements elements(scene, mesh, wave.omega);
  const Source& source = *wave.source;
  const LocalWave local = wave_at(
      wave.omega,
      sample_medium(scene, "depth", {{source.x / scene.grid.dx}, {source.y / scene.grid.dy}}).front());
  const auto nodes = spot_nodes(source, scene.grid, mesh);
  double weights = 0;
  for (const auto& [index, weight] : nodes) weights += weight;
  std::vector<Complex> forces(mesh.nodes());
  for (const auto& [index, weight] : nodes) {
    const auto x = static_cast<int>((index - mesh.first) / mesh.x.stride),
               y = static_cast<int>((index - mesh.first) % mesh.x.stride);
    // A linear phase along a line source steers its wave into the wanted direction.
    const double ahead = (mesh.x.position(x) - source.x) * std::cos(wave.direction) +
                         (mesh.y.position(y) - source.y) * std::sin(wave.direction);
    const double phase = source.kind == SourceKind::sea && !mesh.is_line() ? -local.wavenumber * ahead : 0;
    forces[elements.unknown(x, y)] +=
        wave.amplitude * std::polar(2 * local.flux * local.wavenumber * weight / weights, phase);
  }
  const std::vector<Complex> u = elements.solve(std::move(forces));
  std::vector<Complex> values;
  for (int x = 0; x < scene.grid.nx; ++x) {
    for (int y = 0; y < scene.grid.ny; ++y) {
      const auto at = [&](int shift) {
        return u[elements.unknown(mesh.x.origin + x * mesh.refine + shift, mesh.y.origin + y * mesh.refine)];
      };
      values.push_back(scene.physics->shows_slope
                           ? (8.0 * (at(1) - at(-1)) - at(2) + at(-2)) / (12 * mesh.x.spacing)
                           : at(0));
    }
  }
  return values;
}

}  // namespace

Field mild_slope_field(const Scene& scene, const std::function<void(int, int)>& report,
                       std::string& summary) {
  const Grid& grid = scene.grid;
  const std::vector<SteadyWave> waves = waves_of(scene);
  const auto count = static_cast<int>(waves.size());
  const bool is_steady = scene.physics->steady;
  Field field(is_steady ? 2 * grid.locations() : grid.samples());
  // It is faster to run several solves at once, each on one thread.
  const int batch = omp_get_max_threads();
  std::vector<std::future<std::vector<Complex>>> solves;
  for (int k = 0; k < count; ++k) {
    while (std::ssize(solves) < std::min(k + batch, count)) {
      solves.push_back(std::async(std::launch::async, [&, next = solves.size()] {
        omp_set_num_threads(1);
        return steady_field(scene, waves[next]);
      }));
    }
    const std::vector<Complex> u = solves[k].get();
    std::vector<Complex> turns = is_steady ? std::vector<Complex>{1, {0, -1}} : std::vector<Complex>();
    for (int t = 0; t < grid.nt && !is_steady; ++t)
      turns.push_back(std::polar(1.0, waves[k].omega * (scene.first_frame + t) * grid.dt));
    for (std::size_t i = 0; i < field.size(); ++i)
      field[i] += (u[i / turns.size()] * turns[i % turns.size()]).real();
    report(k + 1, count);
  }
  summary = fmt::format("solver: finite elements, up to {} for each output cell; {} steady wave{}",
                        refinement_for(scene, std::ranges::max(waves, {}, &SteadyWave::omega).omega), count,
                        count == 1 ? "" : "s");
  return field;
}

}  // namespace sdpinn
