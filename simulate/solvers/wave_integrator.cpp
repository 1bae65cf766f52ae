#include <algorithm>
#include <cmath>

#include "common/numerics/stepper.hpp"
#include "simulate/scene/sources.hpp"
#include "simulate/solvers/band_limit.hpp"
#include "simulate/solvers/integrator.hpp"
#include "simulate/solvers/matched_layer.hpp"

namespace sdpinn {
namespace {

constexpr double share_of_cfl_limit = 0.9;

Stencil laplacian(const Mesh& mesh) {
  return mesh.is_line() ? line_stencil(mesh.order, mesh.x.spacing)
                        : plane_stencil(mesh.order, mesh.x.spacing, mesh.y.spacing, mesh.x.stride);
}

// What multiplies `derivative` on the right-hand side.
Map coefficient(const Scene& scene, const SamplePoints& lattice, Derivative derivative) {
  Map sum(lattice.x.size() * lattice.y.size());
  for (const Term& term : scene.equation.terms) {
    if (term.derivative != derivative) continue;
    const Map map = sample_medium(scene, term.name, lattice);
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += term.factor * map[i];
  }
  return sum;
}

// The equation is linear in 1 / c2 and alpha / c2, so those two maps are filtered.
void limit_band(Map& growth, Map& c2, const Mesh& mesh) {
  const auto invert = [&] {
    for (std::size_t i = 0; i < c2.size(); ++i) growth[i] *= c2[i] = 1 / c2[i];
  };
  const double fastest = std::ranges::max(c2);
  invert();
  growth = band_limited(growth, mesh);
  c2 = band_limited(c2, mesh);
  invert();
  if (!std::ranges::all_of(c2, [&](double value) { return value > 0 && value < 2 * fastest; }))
    throw InputError("the speed has a step that is too steep for solver.band_limited; leave that out");
}

double longest_step(const Mesh& mesh, const MeshArray& growth, const MeshArray& c2) {
  const double cfl_limit = 2 / std::sqrt(std::ranges::max(c2) * laplacian(mesh).spectral_radius());
  const auto [least, most] = std::ranges::minmax(growth);
  return std::min(share_of_cfl_limit * cfl_limit, 1 / std::max(std::abs(least), std::abs(most)));
}

class WaveIntegrator : public Integrator {
 public:
  // `growth` is -alpha. The two arrays become the stepper's carry and gain.
  WaveIntegrator(const Scene& scene, const Mesh& mesh, MeshArray growth, MeshArray c2)
      : Integrator(scene, mesh, longest_step(mesh, growth, c2)),
        stencil_(laplacian(mesh)),
        layers_(MatchedLayer::around(mesh, std::sqrt(std::ranges::max(c2)), dt())),
        forcing_(scene, mesh),
        carry_(std::move(growth)),
        gain_(std::move(c2)),
        now_(initial_field(scene, mesh)),
        other_(now_) {
    for (std::size_t i = 0; i < carry_.size(); ++i) {
      const double a = -carry_[i] * dt() / 2;
      carry_[i] = (1 - a) / (1 + a);
      gain_[i] *= dt() * dt() / (1 + a);
    }
  }

  const MeshArray& field() const override { return now_; }

  void advance_frame() override {
#pragma omp parallel if (mesh().worth_threads())
    {
      [[maybe_unused]] const FlushSubnormals flush;
      for (int step = 0; step < substeps(); ++step) {
        remember_across_rows();
#pragma omp for schedule(static)
        for (int row = 0; row < mesh().rows(); ++row) step_row(row);
#pragma omp single
        finish_step();
      }
    }
  }

 private:
  void remember_across_rows() {
    for (MatchedLayer& layer : layers_) {
      if (!layer.damps_across_rows()) continue;
#pragma omp for schedule(static) nowait
      for (int row = layer.first_row(); row < layer.end_row(); ++row) layer.remember(row, now_.data());
    }
#pragma omp barrier
  }

  // The step is in place, and the layers act while the row is in cache: four reads and one write a node.
  void step_row(int row) {
    const StepArrays<double> arrays{other_.data(), now_.data(), other_.data(), carry_.data(), gain_.data()};
    const std::ptrdiff_t begin = mesh().index(row, 0);
    leapfrog_step(stencil_, arrays, begin, begin + mesh().row_length());
    for (MatchedLayer& layer : layers_) {
      if (row < layer.first_row() || row >= layer.end_row()) continue;
      if (!layer.damps_across_rows()) layer.remember(row, now_.data());
      layer.correct(row, now_.data(), gain_.data(), other_.data());
    }
  }

  void finish_step() {
    forcing_.add(static_cast<double>(steps_) * dt(), other_,
                 [&](std::ptrdiff_t i) { return dt() * dt() * (1 + carry_[i]) / 2; });
    if (steps_ == 0) {
      // The field starts at rest, so the centred difference needs u(-dt) = u(dt), and not u(-dt) = u(0).
      for (std::size_t i = 0; i < now_.size(); ++i)
        other_[i] = now_[i] + (other_[i] - now_[i]) / (1 + carry_[i]);
    }
    mesh().mirror(other_);
    now_.swap(other_);
    ++steps_;
  }

  Stencil stencil_;
  std::vector<MatchedLayer> layers_;
  Forcing forcing_;
  MeshArray carry_, gain_, now_, other_;
  std::int64_t steps_ = 0;
};

}  // namespace

bool is_wave_equation(const Equation& equation) {
  const auto count = [&](Derivative derivative) {
    return std::ranges::count(equation.terms, derivative, &Term::derivative);
  };
  return equation.left == Derivative::tt && count(Derivative::laplacian) == 1 &&
         count(Derivative::t) + 1 == std::ssize(equation.terms);
}

std::unique_ptr<Integrator> wave_integrator(const Scene& scene, int refine) {
  const Mesh mesh = make_mesh(scene, refine, scene.solver.layer);
  const SamplePoints lattice = scene.solver.band_limited ? finer_lattice(mesh) : mesh.lattice();
  Map growth = coefficient(scene, lattice, Derivative::t),
      c2 = coefficient(scene, lattice, Derivative::laplacian);
  if (scene.solver.band_limited) limit_band(growth, c2, mesh);
  return std::make_unique<WaveIntegrator>(scene, mesh, mesh.spread(growth), mesh.spread(c2));
}

}  // namespace sdpinn
