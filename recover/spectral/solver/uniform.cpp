#include "recover/spectral/solver/uniform.hpp"

#include "recover/numerics/threads.hpp"
#include "recover/spectral/solver/variance_learning.hpp"

namespace sdpinn::spectral {
namespace {

constexpr int most_steps = 12;
// Faulty sensors hide a mode until their variances have settled, so the variances take some steps first.
constexpr int fewest_mode_steps = 2, most_mode_steps = 6;
constexpr double settled_for_modes = 0.3;     // the change in a variance's logarithm that ends those steps
constexpr double level_variance = 9;          // of the prior on each map's level
constexpr double held_variance = 1e-12;       // of the prior on what Wavenumbers::held keeps fixed
constexpr double longest_uniform_step = 0.7;  // of any unknown
constexpr double settled_step = 0.01;         // a shorter step ends the fit

struct Quadratic {
  Reals gradient;
  Dense<double> hessian;
};

// The misfit's gradient and Hessian. The unknowns are the maps' levels, and then the dispersion's slope.
Quadratic expand(const TileProblem& problem, const State& state, const Fields& fields) {
  const Medium medium = problem.parameters.medium(state.unknowns.medium);
  const auto maps = static_cast<int>(medium.maps.size());
  std::vector<Quadratic> parts(problem.count());
  parallel_for(problem.count(), [&](int j) {
    const Sensitivity sensitivity =
        Equations(problem.model, problem.lattice(), medium, problem.data.all[j], state.caches[j].setting)
            .sensitivity(fields[j].u);
    Dense<Complex> columns(problem.lattice().rows(), maps + 1);
    for (int k = 0; k < maps; ++k) columns.col(k) = sensitivity.by_map[k].rowwise().sum();
    columns.col(maps) = sensitivity.by_physics.col(physics::slope);
    Dense<Complex> weighted = columns;
    fields[j].weigh(weighted);
    parts[j] = {2 * ComplexBlas::product(columns, As::adjoint, fields[j].multipliers, As::is).real(),
                2 * ComplexBlas::product(columns, As::adjoint, weighted, As::is).real()};
  });
  for (int j = 1; j < problem.count(); ++j) {
    parts[0].gradient += parts[j].gradient;
    parts[0].hessian += parts[j].hessian;
  }
  return parts[0];
}

}  // namespace

Uniform first_uniform(const Model& model, const PhysicsPrior& prior) {
  Uniform uniform{Reals::Zero(std::ssize(model.maps)), prior.mean};
  if (!model.law) uniform.physics(physics::slope) = model.first_slope;
  return uniform;
}

Uniform fit_uniform(const TileProblem& problem, const PhysicsPrior& prior, Uniform start,
                    Wavenumbers wavenumbers) {
  const Eigen::Index maps = start.levels.size();
  Reals x(maps + 1), mean(maps + 1), variance(maps + 1);
  x << start.levels, start.physics(physics::slope);
  mean << start.levels, prior.mean(physics::slope);
  variance << Reals::Constant(maps, level_variance), prior.variance(physics::slope);
  if (wavenumbers == Wavenumbers::held) {
    mean(maps) = x(maps);
    variance(problem.model.main) = variance(maps) = held_variance;
  }
  const auto values_at = [&](const Reals& at) {
    start.levels = at.head(maps);
    start.physics(physics::slope) = at(maps);
    return problem.parameters.uniform(start.levels, start.physics);
  };
  const auto objective = [&](const Reals& at, const Fields& fields) {
    return misfit_of(fields) + (at - mean).cwiseAbs2().cwiseQuotient(variance).sum() / 2;
  };
  State state = first_state(problem, values_at(x));
  Fields fields = fields_of(problem, state);
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    auto [gradient, hessian] = expand(problem, state, fields);
    Reals step = -gradient - (x - mean).cwiseQuotient(variance);
    hessian.diagonal() += variance.cwiseInverse();
    if (!RealBlas::cholesky(hessian)) break;
    RealBlas::solve(hessian, As::is, step);
    RealBlas::solve(hessian, As::adjoint, step);
    step *= std::min(1.0, longest_uniform_step / step.cwiseAbs().maxCoeff());
    for (; step.cwiseAbs().maxCoeff() > settled_step; step /= 3) {
      state.unknowns.medium = values_at(x + step);
      std::optional<Fields> trial = solve_fields(problem, state);
      if (!trial || objective(x + step, *trial) >= objective(x, fields)) continue;
      fields = std::move(*trial);
      break;
    }
    if (!(step.cwiseAbs().maxCoeff() > settled_step)) break;
    x += step;
  }
  values_at(x);
  start.misfit = misfit_of(fields);
  return start;
}

std::vector<Mode> first_modes(const TileProblem& problem, const Uniform& uniform, const ModeSearch& search) {
  State state = first_state(problem, problem.parameters.uniform(uniform.levels, uniform.physics));
  Fields fields = fields_of(problem, state);
  const auto settle = [&] {
    double change = INFINITY;
    for (int step = 0; step < fewest_mode_steps || (step < most_mode_steps && change > settled_for_modes);
         ++step) {
      change = learn_variances(problem, fields, precisions_of(fields), Loosening::never, state);
      learn_others(problem, fields, state);
      fields = fields_of(problem, state);
    }
  };
  settle();
  std::optional<Mode> mode = find_mode(problem, state, fields, search);
  if (!mode) return {};
  state.variances.modes.push_back(std::move(*mode));
  fields = fields_of(problem, state);
  settle();
  return state.variances.modes;
}

}  // namespace sdpinn::spectral
