#include <catch2/catch.hpp>

#include "recover/inverse/lbfgs.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/pinn/settings.hpp"
#include "recover/pinn/trainer.hpp"
#include "recover/waveform/objective.hpp"
#include "recover/waveform/preconditioner.hpp"
#include "recover/waveform/resampling.hpp"
#include "recover/waveform/sensitivity.hpp"
#include "tests/recover/closed_forms.hpp"
#include "tests/simd_targets.hpp"

namespace sdpinn::test {
namespace {

double dot(const Matrix& a, const Matrix& b) { return a.cwiseProduct(b).cast<double>().sum(); }

double dot(const WaveState& a, const WaveState& b) {
  return dot(a.value, b.value) + dot(a.velocity, b.velocity) + dot(a.forcing, b.forcing);
}

// A random medium, state and set of measurements, with gaps.
struct Rig {
  Rig(const Grid& grid, const Scheme& scheme)
      : domain(grid, std::max(scheme.order / 2, 2)), solver(domain, scheme) {
    alpha = uniform_matrix(grid.nx, grid.ny, 0.2, random).array() + 0.2F;
    c2 = uniform_matrix(grid.nx, grid.ny, 0.3, random).array() + 1;
    solver.set_medium({domain.widened(alpha), domain.widened(c2)});
    state = {normal_matrix(domain.rows, domain.cols, 1, random),
             normal_matrix(domain.rows, domain.cols, 1, random),
             normal_matrix(solver.levels(), std::ssize(domain.ring), 1, random)};
    u = normal_matrix(alpha.size(), grid.nt, 1, random);
    for (Eigen::Index i = 0; i < u.size(); ++i) {
      if (i % 11 == 0 || i / grid.nt % 3 == 0) u(i) = NAN;
    }
  }

  double misfit(const Matrix& with_alpha, const Matrix& with_c2) {
    solver.set_maps(with_alpha.data(), with_c2.data());
    solver.run(state);
    return solver.misfit({domain, u});
  }

  Random random{5};
  Domain domain;
  WaveSolver solver;
  Matrix alpha, c2, u;
  WaveState state;
};

const Grid plane{9, 7, 20, 0.6, 0.45, 0.15}, line{15, 1, 20, 0.5, 0.5, 0.15};

}  // namespace

TEST_CASE("the adjoint passes a dot-product test, for each stencil and instruction set") {
  const Grid grid = GENERATE(plane, line);
  const Scheme scheme{GENERATE(2, 4, 6, 8), GENERATE(1, 3)};
  on_each_simd_target([&] {
    Rig rig(grid, scheme);
    WaveData data(rig.domain, rig.u);
    data.inverse_counts.setZero();  // no offsets, so that the misses of a silent run are -u
    WaveState silent = rig.state, adjoint;
    for (Matrix* part : {&silent.value, &silent.velocity, &silent.forcing}) part->setZero();
    rig.solver.run(silent);
    rig.solver.misfit(data);
    Matrix unused = rig.c2;
    rig.solver.gradient(data, adjoint, unused.data(), unused.data());
    rig.solver.run(rig.state);
    const Matrix seen = rig.u.array().isFinite().select(rig.u, 0.0F), field = rig.solver.field();
    CHECK(-dot(adjoint, rig.state) == Approx(dot(field, seen)).margin(1e-5 * field.norm() * seen.norm()));
  });
}

TEST_CASE("the gradient by the maps agrees with finite differences, for each stencil") {
  Rig rig(GENERATE(plane, line), {GENERATE(2, 4, 6, 8), GENERATE(1, 2)});
  Matrix by_alpha = rig.alpha, by_c2 = rig.c2;
  WaveState by_state;
  rig.misfit(rig.alpha, rig.c2);
  rig.solver.gradient({rig.domain, rig.u}, by_state, by_alpha.data(), by_c2.data());
  for (const float mix : {0.0F, 0.7F}) {
    const Matrix chance = mix * normal_matrix(rig.c2.rows(), rig.c2.cols(), 1, rig.random).normalized();
    const Matrix da = 0.02F * (by_alpha.normalized() + chance), dc = 0.01F * (by_c2.normalized() + chance);
    CHECK(rig.misfit(rig.alpha + da, rig.c2) - rig.misfit(rig.alpha - da, rig.c2) ==
          Approx(2 * dot(by_alpha, da)).epsilon(0.01));
    CHECK(rig.misfit(rig.alpha, rig.c2 + dc) - rig.misfit(rig.alpha, rig.c2 - dc) ==
          Approx(2 * dot(by_c2, dc)).epsilon(0.01));
  }
}

TEST_CASE("the state's basis and its transpose agree") {
  Rig rig(GENERATE(plane, line), {4, 2});
  const StateBasis basis(rig.domain, 2, 3);
  const Matrix amplitudes = normal_matrix(basis.size(), 1, 1, rig.random);
  Matrix back = amplitudes;
  WaveState state;
  basis.expand(amplitudes.data(), state);
  basis.expand_transposed(rig.state, back.data());
  CHECK(dot(state, rig.state) ==
        Approx(dot(amplitudes, back)).margin(1e-5 * amplitudes.norm() * back.norm()));
  CHECK(std::ssize(basis.groups()) == basis.size());
}

TEST_CASE("each prior's gradient agrees with finite differences, and a Gaussian one's curvature is exact") {
  Random random(6);
  const Grid grid = GENERATE(plane, line);
  Coefficient coefficient{
      {"alpha", Derivative::t, -1, Sign::any}, 1, false, 0.5F, Matrix::Constant(grid.nx, grid.ny, NAN)};
  const Matrix map = normal_matrix(grid.nx, grid.ny, 1, random);
  coefficient.given(3) = map(3) + 1e-4F;
  const MapPrior prior{GENERATE(from_range(prior_kinds)), 0.3, GENERATE(0, 2), 10};
  const MapPenalty penalty(grid, coefficient, prior);
  const auto at = [&](const Matrix& point) {
    Matrix gradient = Matrix::Zero(grid.nx, grid.ny);
    const double value = penalty.evaluate(point, gradient);
    return std::pair(value, gradient);
  };
  const Matrix gradient = at(map).second, step = 0.01F * gradient.normalized();
  CHECK(at(map + step).first - at(map - step).first == Approx(2 * dot(gradient, step)).epsilon(0.01));
  if (!is_gaussian(prior.kind) || prior.rank > 0) return;
  Matrix hessian = Matrix::Zero(map.size(), map.size());
  penalty.add_curvature(map, hessian);
  const Matrix change = product(hessian, Eigen::Map<const Matrix>(step.data(), step.size(), 1));
  const Matrix expected = at(map + step).second - gradient;
  CHECK((Eigen::Map<const Matrix>(change.data(), grid.nx, grid.ny) - expected).norm() <
        0.01 * expected.norm());
}

TEST_CASE("the whole objective's gradient agrees with finite differences") {
  const ThreadScope one(1);
  const Problem problem = make_problem(degraded(plane_waves(), 0.05, 0.7), load_equation("wave"));
  const TrainedNetwork network = train(problem, resolve_training(quick("separable", 30), problem));
  const FirstGuess guess{network.maps, [&](const Sampling& sampling) { return network.field(sampling); }};
  const WaveformFitter fitter(problem, {1, 0}, guess, {GENERATE(2, 4), 2}, 8);
  const Fit fit = fitter.start({{PriorKind::rounded, 1, 0, 1}, {PriorKind::smooth, 1, 0, 1}});
  WaveformFitter::Objective objective(fitter, fit);
  Vector x = WaveformFitter::Objective::pack(fit), gradient = x, unused = x;
  const Eigen::Index state = fit.amplitudes.size(), map = fit.maps[0].size();
  x.segment(state, map).array() += 0.2F;  // off the kink at alpha = 0
  objective(x, gradient);
  for (const auto& [first, count] : {std::pair(Eigen::Index{0}, state), {state, map}, {state + map, map}}) {
    Vector step = Vector::Zero(x.size());
    step.segment(first, count) = 0.01F * gradient.segment(first, count).normalized();
    CHECK(objective(x + step, unused) - objective(x - step, unused) ==
          Approx(2 * gradient.dot(step)).epsilon(0.02));
  }
}

TEST_CASE("the sensitivity is near the true change of the field, for changes of any size") {
  const ThreadScope one(1);
  const Problem problem = make_problem(plane_waves({14, 12, 160, 0.12, 0.1, 0.02}), load_equation("wave"));
  const Domain domain(problem.grid, 2);
  const Scheme scheme{4, 1};
  const Matrix alpha = Matrix::Constant(14, 12, 0.15F), c2 = Matrix::Ones(14, 12);
  const WaveMedium medium{domain.widened(alpha), domain.widened(c2)};
  WaveSolver solver(domain, scheme);
  solver.set_medium(medium);
  const Matrix zeros = Matrix::Zero(domain.rows, domain.cols);
  WaveState state{zeros, zeros, Matrix::Zero(solver.levels(), std::ssize(domain.ring))};
  for (int level = 0; level < solver.levels(); ++level)
    state.forcing.row(level).head(domain.cols).setConstant(std::sin(static_cast<float>(level * solver.dt())));
  solver.run(state);
  const Matrix field = solver.field();
  const Sensitivity sensitivity =
      estimate_sensitivity(problem, domain, scheme, medium, field, GENERATE(Detail::rough, Detail::fine));

  Matrix change = Matrix::Zero(14, 12);
  const int side = GENERATE(1, 3, 8);
  change.block(3, 2, side, side).setConstant(0.01F);
  const Eigen::Map<const Matrix> column(change.data(), change.size(), 1);
  const auto check_near = [&](const Matrix& hessian, const Matrix& new_alpha, const Matrix& new_c2) {
    solver.set_maps(new_alpha.data(), new_c2.data());
    solver.run(state);
    const double ratio = dot(column, product(hessian, column)) / (solver.field() - field).squaredNorm();
    CHECK(ratio > 0.3);
    CHECK(ratio < 1.5);
  };
  check_near(sensitivity.alpha, alpha + change, c2);
  check_near(sensitivity.c2, alpha, c2 + change);
}

TEST_CASE("the preconditioner multiplies by X' X on each instruction set") {
  Random random(7);
  const int n = GENERATE(3, 16, 45);
  const Matrix x = normal_matrix(n, n, 1, random).triangularView<Eigen::Lower>(),
               in = normal_matrix(n, 1, 1, random);
  on_each_simd_target([&] {
    Matrix out(n, 1);
    Preconditioner(x).apply(in.data(), out.data());
    CHECK((out - product(transposed(x), product(x, in))).norm() < 1e-4 * out.norm());
  });
}

TEST_CASE("a field keeps the rim's values beyond it, and is interpolated between its frames") {
  const Grid grid = GENERATE(Grid(small_grid), Grid{20, 1, 40, 0.1, 1, 0.02});
  const auto wave = [](double x, double y, double t) { return 0.5 + std::sin(5 * x + 3 * y - 9 * t); };
  const Field u = sampled(grid, wave).u;
  const Matrix field = Eigen::Map<const Eigen::ArrayXd>(u.data(), std::ssize(u))
                           .cast<float>()
                           .reshaped<Eigen::RowMajor>(grid.locations(), grid.nt);
  const Sampling sampling{2, {0, 0.5, 17.25, grid.nt - 1.5}};
  const Matrix wide = resampled(grid, field, sampling);
  const int margin_y = grid.is_line() ? 0 : 2, ny = grid.ny + 2 * margin_y;
  REQUIRE(wide.rows() == (grid.nx + 4) * ny);
  Map errors;
  for (int node = 0; node < wide.rows(); ++node) {
    const int x = std::clamp(node / ny - 2, 0, grid.nx - 1),
              y = std::clamp(node % ny - margin_y, 0, grid.ny - 1);
    for (int k = 0; k < wide.cols(); ++k)
      errors.push_back(wide(node, k) - wave(x * grid.dx, y * grid.dy, sampling.frames[k] * grid.dt));
  }
  CHECK(rms_error(errors, 0) < 1e-4);
}

TEST_CASE("L-BFGS finds the minimum of Rosenbrock's function, past a region with no value") {
  const auto rosenbrock = [](const Vector& p, Vector& gradient) -> double {
    const float valley = p(1) - p(0) * p(0);
    gradient << -2 * (1 - p(0)) - 400 * p(0) * valley, 200 * valley;
    return p(0) > 3 ? NAN : std::pow(1 - p(0), 2) + 100 * valley * valley;
  };
  Vector x(2);
  x << -1.2F, 1;
  minimise({rosenbrock, [](const Vector& in, Vector& out) { out = in; }, 1000}, x);
  CHECK(x(0) == Approx(1).margin(0.01));
  CHECK(x(1) == Approx(1).margin(0.02));
}

}  // namespace sdpinn::test
