#include <algorithm>
#include <cmath>

#include "common/numerics/stepper.hpp"
#include "simulate/scene/sources.hpp"
#include "simulate/solvers/integrator.hpp"

namespace sdpinn {
namespace {

constexpr int first_order_layer = 10;   // the sponge layer's depth for diffusion and drift, in output cells
constexpr int second_order_layer = 40;  // its depth for waves, which need a longer, gentler layer

using Taps = std::vector<std::pair<std::ptrdiff_t, double>>;  // offsets and weights

// The centred first difference's weight at distance k is k / 2 times the second's.
Taps first_difference(const MeshAxis& axis, int order) {
  Taps taps;
  if (axis.nodes == 1) return taps;
  const Stencil second = line_stencil(order, axis.spacing);
  for (int k = 1; k <= second.radius; ++k) {
    const double weight = second.along_row[k - 1] * k * axis.spacing / 2;
    taps.insert(taps.end(), {{k * axis.stride, weight}, {-k * axis.stride, -weight}});
  }
  return taps;
}

Taps second_difference(const MeshAxis& axis, int order) {
  if (axis.nodes == 1) return {};
  const Stencil second = line_stencil(order, axis.spacing);
  Taps taps{{0, second.centre}};
  for (int k = 1; k <= second.radius; ++k) {
    const double weight = second.along_row[k - 1];
    taps.insert(taps.end(), {{k * axis.stride, weight}, {-k * axis.stride, weight}});
  }
  return taps;
}

// The spatial part of a derivative.
Taps spatial_taps(Derivative derivative, const Mesh& mesh) {
  using enum Derivative;
  if (derivative == x || derivative == xt) return first_difference(mesh.x, mesh.order);
  if (derivative == y || derivative == yt) return first_difference(mesh.y, mesh.order);
  if (derivative == u || derivative == t) return {{0, 1}};
  Taps taps;
  if (derivative == xx || derivative == laplacian) taps = second_difference(mesh.x, mesh.order);
  if (derivative == yy || derivative == laplacian) {
    for (const auto& tap : second_difference(mesh.y, mesh.order)) taps.push_back(tap);
  }
  if (derivative == xy) {
    for (const auto& [across, a] : first_difference(mesh.x, mesh.order)) {
      for (const auto& [along, b] : first_difference(mesh.y, mesh.order))
        taps.emplace_back(across + along, a * b);
    }
  }
  return taps;
}

struct DiscreteTerm {
  Taps taps;
  MeshArray coefficient;
  bool acts_on_rate;  // on u_t, not on u
};

struct RightHandSide {
  std::vector<DiscreteTerm> terms;
  MeshArray damping;        // in the absorbing layer
  double fastest_rate = 0;  // a bound on the eigenvalues of the first-order system
};

// The harmonic mean of a coefficient from each node to the one `reach` further along an axis. Beyond the mesh
// the medium is its mirror image.
MeshArray conductances(const Mesh& mesh, const Map& medium, bool along_x, int reach) {
  const auto mirrored = [](int node, int nodes) {
    return std::clamp(nodes - 1 - std::abs(nodes - 1 - std::abs(node)), 0, nodes - 1);
  };
  MeshArray means(mesh.size);
  for (int i = 0; i < mesh.x.nodes; ++i) {
    for (int j = 0; j < mesh.y.nodes; ++j) {
      double resistance = 0;
      for (int k = std::min(reach, 0); k <= std::max(reach, 0); ++k) {
        const std::size_t row = mirrored(i + (along_x ? k : 0), mesh.x.nodes);
        const double value = medium[row * mesh.y.nodes + mirrored(j + (along_x ? 0 : k), mesh.y.nodes)];
        resistance += (k == 0 || k == reach ? 0.5 : 1) / value;
      }
      means[mesh.index(i, j)] = std::abs(reach) / resistance;
    }
  }
  return means;
}

// In divergence form each tap is a flux with a coefficient of its own, which is stable at any contrast.
std::vector<DiscreteTerm> discrete_terms(const Term& term, const Map& medium, const Mesh& mesh) {
  using enum Derivative;
  if (term.derivative != divergence) {
    return {{spatial_taps(term.derivative, mesh), mesh.spread(medium),
             term.derivative == t || term.derivative == xt || term.derivative == yt}};
  }
  std::vector<DiscreteTerm> fluxes;
  for (const MeshAxis* axis : {&mesh.x, &mesh.y}) {
    for (const auto& [offset, weight] : second_difference(*axis, mesh.order)) {
      if (offset == 0) continue;
      fluxes.push_back({{{offset, weight}, {0, -weight}},
                        conductances(mesh, medium, axis == &mesh.x, static_cast<int>(offset / axis->stride)),
                        false});
    }
  }
  return fluxes;
}

RightHandSide discretise(const Scene& scene, const Mesh& mesh) {
  RightHandSide side;
  double on_field = 0, on_rate = 0;
  for (const Term& term : scene.equation.terms) {
    for (DiscreteTerm& discrete :
         discrete_terms(term, sample_medium(scene, term.name, mesh.lattice()), mesh)) {
      const auto [least, most] = std::ranges::minmax(discrete.coefficient);
      for (auto& [offset, weight] : discrete.taps) {
        weight *= term.factor;
        (discrete.acts_on_rate ? on_rate : on_field) += std::abs(weight) * std::max(-least, most);
      }
      side.terms.push_back(std::move(discrete));
    }
  }
  const bool second_order = scene.equation.left == Derivative::tt;
  const double rate = second_order ? std::sqrt(on_field) + on_rate : on_field;

  // The rate is about 3 speed / spacing, so a wave that crosses the layer and returns is damped a
  // thousandfold.
  const double peak = mesh.x.layer == 0 ? 0 : 4 * rate / mesh.x.layer;
  side.damping.resize(mesh.size);
  for (int i = 0; i < mesh.x.nodes; ++i) {
    for (int j = 0; j < mesh.y.nodes; ++j) {
      side.damping[mesh.index(i, j)] = peak * (std::pow(mesh.x.depth(i), 2) + std::pow(mesh.y.depth(j), 2));
    }
  }
  side.fastest_rate = rate + 2 * peak;
  return side;
}

class GeneralIntegrator : public Integrator {
 public:
  // Runge-Kutta is stable on the left half of a disc of radius 2.6.
  GeneralIntegrator(const Scene& scene, const Mesh& mesh, RightHandSide side)
      : Integrator(scene, mesh, 2 / side.fastest_rate), side_(std::move(side)), forcing_(scene, mesh) {
    state_.push_back(initial_field(scene, mesh));
    if (scene.equation.left == Derivative::tt) state_.emplace_back(mesh.size);
    stage_ = slope_ = sum_ = State(state_.size(), MeshArray(mesh.size));
  }

  const MeshArray& field() const override { return state_.front(); }

  void advance_frame() override {
    for (int step = 0; step < substeps(); ++step, ++steps_) {
      const double time = static_cast<double>(steps_) * dt();
      evaluate(state_, time);
      move_along_slope(sum_, state_, dt() / 6);
      for (const auto& [reach, weight] : {std::pair{0.5, 2.0}, {0.5, 2.0}, {1.0, 1.0}}) {
        move_along_slope(stage_, state_, reach * dt());
        evaluate(stage_, time + reach * dt());
        move_along_slope(sum_, sum_, weight * dt() / 6);
      }
      state_.swap(sum_);
    }
    mesh().mirror(state_.front());
  }

 private:
  using State = std::vector<MeshArray>;  // u, and u_t for an equation of second order

  void move_along_slope(State& to, const State& from, double time) const {
    for (std::size_t k = 0; k < to.size(); ++k) {
#pragma omp parallel for simd if (parallel : mesh().worth_threads())
      for (std::ptrdiff_t i = 0; i < mesh().size; ++i) to[k][i] = from[k][i] + time * slope_[k][i];
    }
  }

  void evaluate(State& state, double time) {
    for (MeshArray& array : state) mesh().mirror(array);
#pragma omp parallel if (mesh().worth_threads())
    {
      [[maybe_unused]] const FlushSubnormals flush;
#pragma omp for schedule(static)
      for (int row = 0; row < mesh().rows(); ++row) evaluate_row(state, mesh().index(row, 0));
    }
    forcing_.add(time, slope_.back(), [](std::ptrdiff_t) { return 1.0; });
  }

  void evaluate_row(const State& state, std::ptrdiff_t begin) {
    const std::ptrdiff_t end = begin + mesh().row_length();
    for (std::size_t k = 0; k < state.size(); ++k) {
      for (std::ptrdiff_t i = begin; i < end; ++i) slope_[k][i] = -side_.damping[i] * state[k][i];
    }
    if (state.size() == 2) {
      for (std::ptrdiff_t i = begin; i < end; ++i) slope_[0][i] += state[1][i];
    }
    double* slope = slope_.back().data();
    for (const DiscreteTerm& term : side_.terms) {
      const double* from = state[term.acts_on_rate ? 1 : 0].data();
      const double* coefficient = term.coefficient.data();
      for (const auto& tap : term.taps) {
        const std::ptrdiff_t offset = tap.first;
        const double weight = tap.second;
#pragma omp simd
        for (std::ptrdiff_t i = begin; i < end; ++i) slope[i] += weight * coefficient[i] * from[i + offset];
      }
    }
  }

  RightHandSide side_;
  Forcing forcing_;
  State state_, stage_, slope_, sum_;
  std::int64_t steps_ = 0;
};

}  // namespace

std::unique_ptr<Integrator> general_integrator(const Scene& scene, int refine) {
  const int layer = scene.equation.left == Derivative::tt ? second_order_layer : first_order_layer;
  const Mesh mesh = make_mesh(scene, refine, layer * refine);
  return std::make_unique<GeneralIntegrator>(scene, mesh, discretise(scene, mesh));
}

}  // namespace sdpinn
