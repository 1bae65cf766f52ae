#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/numerics/fft.hpp"
#include "simulate/solvers/damped_leapfrog.hpp"
#include "simulate/solvers/physics.hpp"

namespace sdpinn {
namespace {

using std::numbers::pi;
using Complex = std::complex<double>;
using Spectrum = AlignedVector<Complex>;

// Wavenumbers are capped smoothly at this share of the mesh's highest. Higher ones carry no signal, and would
// only shorten the stable time step.
constexpr double saturation = 0.65;
constexpr int samples_per_node = 3;  // along each axis, to place an edge between nodes correctly

int transform_length(int at_least) {
  for (int length = at_least;; ++length) {
    int rest = length;
    for (const int factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1 && (length % 2 == 0 || length == 1)) return length;
  }
}

// A periodic mesh without a halo, whose lengths suit the FFT.
Mesh periodic_mesh(const Scene& scene, int refine) {
  Mesh mesh = mesh_with_damping_layer(scene, refine);
  mesh.x.nodes = transform_length(mesh.x.nodes);
  mesh.y.nodes = transform_length(mesh.y.nodes);
  mesh.x.stride = mesh.y.nodes;
  mesh.first = 0;
  mesh.size = static_cast<std::ptrdiff_t>(mesh.nodes());
  return mesh;
}

// The mean of value(main map, density) over each node's cell. `shift` moves the cell, in solver cells.
template <class Value>
MeshArray cell_means(const Scene& scene, const Mesh& mesh, Position shift, const Value& value) {
  const auto subdivided = [&](const std::vector<double>& nodes, double by) {
    std::vector<double> places;
    for (const double node : nodes) {
      for (int k = 0; k < samples_per_node; ++k)
        places.push_back(node + (by + (k + 0.5) / samples_per_node - 0.5) / mesh.refine);
    }
    return places;
  };
  const SamplePoints fine{subdivided(mesh.lattice().x, shift.x), subdivided(mesh.lattice().y, shift.y)};
  const Map main = sample_medium(scene, main_name(*scene.physics), fine);
  const Map density = sample_density(scene, fine);
  MeshArray means(mesh.size);
  for (std::size_t i = 0; i < main.size(); ++i) {
    const auto x = static_cast<int>(i / fine.y.size()), y = static_cast<int>(i % fine.y.size());
    means[mesh.index(x / samples_per_node, y / samples_per_node)] +=
        value(main[i], density[i]) / (samples_per_node * samples_per_node);
  }
  return means;
}

// One strain: a Fourier symbol applied to u. The elastic energy is the sum of stiffness * strain^2 / 2 over
// the strains, which makes the force operator symmetric.
struct Strain {
  Spectrum symbol;
  MeshArray stiffness;  // empty: 1
};

struct Body {
  MeshArray mass;
  std::vector<Strain> strains;
};

// Calls symbol(kx, ky, k) at each bin of the transform, where k is capped and stretched by the anisotropy.
template <class Symbol>
Spectrum tabulated(const Physics& physics, const Mesh& mesh, const Symbol& symbol) {
  const double top = saturation * pi / std::max(mesh.x.spacing, mesh.is_line() ? 0 : mesh.y.spacing);
  const double cosine = std::cos(physics.angle), sine = std::sin(physics.angle),
               stretch = std::pow(physics.anisotropy, 0.25);
  const int rows = mesh.rows(), columns = mesh.row_length() / 2 + 1;
  Spectrum values;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const double kx = 2 * pi *
                        (mesh.is_line()   ? column
                         : 2 * row > rows ? row - rows
                                          : row) /
                        (mesh.x.nodes * mesh.x.spacing);
      const double ky = mesh.is_line() ? 0 : 2 * pi * column / (mesh.y.nodes * mesh.y.spacing);
      const double level = std::pow(1 + std::pow(std::hypot(kx, ky) / top, 12), -1.0 / 12);
      const double along = (cosine * kx + sine * ky) * stretch * level,
                   across = (cosine * ky - sine * kx) / stretch * level;
      values.push_back(
          symbol(kx, ky, Position{cosine * along - sine * across, sine * along + cosine * across}));
    }
  }
  return values;
}

Body make_body(const Scene& scene, const Mesh& mesh) {
  const Physics& physics = *scene.physics;
  const auto table = [&](const auto& symbol) { return tabulated(physics, mesh, symbol); };
  // A stiffness is averaged harmonically, as for springs in series.
  const auto stiffness = [&](Position shift, const auto& value) {
    MeshArray means =
        cell_means(scene, mesh, shift, [&](double main, double density) { return 1 / value(main, density); });
    for (double& mean : means) mean = 1 / mean;
    return means;
  };
  const auto mass = [&](double c2, double density) { return mass_of(physics, c2, density); };
  if (physics.model == Model::laplacian) {
    return {cell_means(scene, mesh, {}, mass),
            {{table([](double, double, Position k) { return Complex(std::hypot(k.x, k.y)); }), {}}}};
  }
  if (physics.model == Model::divergence) {
    const auto modulus = [&](double c2, double density) { return stiffness_of(physics, c2, density); };
    const auto slope = [](double k, double turn) { return Complex(0, k) * std::polar(1.0, turn / 2); };
    Body body{cell_means(scene, mesh, {}, mass), {}};
    body.strains.push_back(
        {table([&](double kx, double, Position k) { return slope(k.x, kx * mesh.x.spacing); }),
         stiffness({0.5, 0}, modulus)});
    if (mesh.is_line()) return body;
    body.strains.push_back(
        {table([&](double, double ky, Position k) { return slope(k.y, ky * mesh.y.spacing); }),
         stiffness({0, 0.5}, modulus)});
    return body;
  }
  const MeshArray rigidity = stiffness(
      {}, [&](double h, double) { return physics.plate_speed * physics.plate_speed * h * h * h / 12; });
  const double mean = mesh.is_line() ? 1 : std::sqrt((1 + physics.poisson) / 2),
               twist = std::sqrt((1 - physics.poisson) / 2);
  Body body{cell_means(scene, mesh, {}, [](double h, double) { return h; }),
            {{table([&](double, double, Position k) { return Complex(mean * (k.x * k.x + k.y * k.y)); }),
              rigidity}}};
  if (mesh.is_line()) return body;
  body.strains.push_back(
      {table([&](double, double, Position k) { return Complex(twist * (k.x * k.x - k.y * k.y)); }),
       rigidity});
  body.strains.push_back(
      {table([&](double, double, Position k) { return Complex(twist * 2 * k.x * k.y); }), rigidity});
  return body;
}

double highest_rate(const Body& body) {
  Map sums(body.strains[0].symbol.size());
  for (const Strain& strain : body.strains) {
    const double stiffest = strain.stiffness.empty() ? 1 : std::ranges::max(strain.stiffness);
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += stiffest * std::norm(strain.symbol[k]);
  }
  return std::ranges::max(sums) / std::ranges::min(body.mass);
}

class FourierIntegrator : public DampedLeapfrog {
 public:
  FourierIntegrator(const Scene& scene, const Mesh& mesh, Body body)
      : DampedLeapfrog(scene, mesh, body.mass, highest_rate(body)),
        strains_(std::move(body.strains)),
        work_(mesh.size),
        spectrum_(strains_[0].symbol.size()),
        part_(spectrum_),
        force_(spectrum_),
        forward_({mesh.rows(), mesh.row_length()}, work_.data(), part_.data()),
        backward_({mesh.rows(), mesh.row_length()}, part_.data(), work_.data()) {}

 private:
  void to_force(MeshArray& u) override {
    const double unit = 1 / static_cast<double>(u.size());
    for (double& value : u) value *= unit;
    forward_.run(u.data(), spectrum_.data());
    std::ranges::fill(force_, 0);
    for (const Strain& strain : strains_) {
      for (std::size_t k = 0; k < part_.size(); ++k) part_[k] = strain.symbol[k] * spectrum_[k];
      if (!strain.stiffness.empty()) {
        backward_.run(part_.data(), work_.data());
        for (std::size_t i = 0; i < u.size(); ++i) work_[i] *= unit * strain.stiffness[i];
        forward_.run(work_.data(), part_.data());
      }
      for (std::size_t k = 0; k < part_.size(); ++k) force_[k] -= std::conj(strain.symbol[k]) * part_[k];
    }
    backward_.run(force_.data(), u.data());
  }

  std::vector<Strain> strains_;
  MeshArray work_;
  Spectrum spectrum_, part_, force_;
  FftPlan forward_, backward_;
};

}  // namespace

std::unique_ptr<Integrator> fourier_integrator(const Scene& scene, int refine) {
  const Mesh mesh = periodic_mesh(scene, refine);
  return std::make_unique<FourierIntegrator>(scene, mesh, make_body(scene, mesh));
}

}  // namespace sdpinn
