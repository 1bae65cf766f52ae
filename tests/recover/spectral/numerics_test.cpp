#include <catch2/catch.hpp>

#include "common/laws/learnt_curve.hpp"
#include "recover/spectral/solver/linearisation.hpp"
#include "recover/spectral/solver/newton.hpp"
#include "tests/recover/closed_forms.hpp"

namespace sdpinn::spectral {
namespace {

using test::hankel;

FrequencySlice steady(const Lattice& lattice, double frequency,
                      const std::function<Complex(double, double)>& u) {
  FrequencySlice slice;
  slice.u.resize(lattice.nodes());
  for (int node = 0; node < lattice.nodes(); ++node) {
    const int x = node / lattice.ny, y = node % lattice.ny;
    slice.u(node) = u(x, y * lattice.aspect);
  }
  slice.sensors = Reals::Ones(lattice.nodes());
  slice.rate = {1, Complex(0, frequency), -frequency * frequency};
  slice.frequency = frequency;
  slice.noise = 0.01;
  return slice;
}

// The largest error inside, as a share of the RMS, when the field is given on the rim alone.
double error_of_solver(int nodes, double wavenumber, double aspect) {
  FrequencySlices data{{nodes, nodes, aspect}, {}, {}};
  FrequencySlice slice = steady(data.lattice, 1, [&](double x, double y) {
    return hankel(wavenumber * std::hypot(x + 0.6 * (nodes - 1), y - 0.2 * (nodes - 1)));
  });
  const Frame exact = slice.u;
  slice.wavenumber = wavenumber;
  data.all = {slice};
  const Model model = make_model(load_equation("lossless-wave"), data);
  const Parametrisation unknowns(model, data.lattice);
  const Medium medium = unknowns.medium(Reals::Zero(unknowns.size()));
  const Setting setting{tune_stencils(model, medium, slice), {}};
  FieldTask task{Equations(model, data.lattice, medium, slice, setting).assemble(), exact,
                 Reals::Constant(exact.size(), 1e-12), Reals::Constant(data.lattice.rows(), 1e-14),
                 Dense<Complex>(exact.size(), 0)};
  for (int row = 0; row < data.lattice.rows(); ++row) {
    task.data(data.lattice.node_of(row)) = 0;
    task.noise(data.lattice.node_of(row)) = 1;
  }
  return (Field::solve(data.lattice, task).value().u - exact).cwiseAbs().maxCoeff() * nodes / exact.norm();
}

Equation every_derivative() {
  using enum Derivative;
  Equation equation{"all", tt, {}};
  for (const Derivative derivative : {xx, yy, xy, u, x, y, t, xt, yt})
    equation.terms.push_back(
        {"k" + std::to_string(equation.terms.size()), derivative, derivative == t ? -1 : 1});
  return equation;
}

FrequencySlices random_slices(const Lattice& lattice, Random& random) {
  FrequencySlices data{lattice, {}, {}};
  const auto draw = [&](double, double) { return Complex(random.normal(), random.normal()); };
  for (const double frequency : {0.7, 1.3}) {
    FrequencySlice& slice = data.all.emplace_back(steady(lattice, frequency, draw));
    slice.wavenumber = 0.8 * frequency;
    slice.u(3) = slice.sensors(3) = 0;
    for (const int order : {1, 2}) slice.leakage[order] = 0.3 * steady(lattice, 1, draw).u;
  }
  return data;
}

}  // namespace

TEST_CASE("the field solver gives a Hankel function from its values on the rim") {
  const double aspect = GENERATE(1.0, 0.8);
  CAPTURE(aspect);
  const double coarse = error_of_solver(11, 0.9, aspect), fine = error_of_solver(21, 0.45, aspect);
  CHECK(coarse < 5e-3);
  CHECK(std::log2(coarse / fine) > 3.5);
}

TEST_CASE("the spectral fit's gradient matches finite differences, and its curvature the Jacobians") {
  const Equation equation = GENERATE(load_equation("wave"), load_equation("lossy-heat"), every_derivative());
  const Lattice lattice = GENERATE(Lattice{7, 6, 1.2}, Lattice{12, 1, 1});
  if (lattice.is_line() && equation.name == "all") return;
  CAPTURE(equation.name, lattice.ny);
  Random random(5);
  const FrequencySlices data = random_slices(lattice, random);
  Model model = make_model(equation, data);
  // Under a law, each slice has its own sensitivity to the main map.
  if (GENERATE(false, true) && model.is_wave)
    model.law = std::make_shared<laws::LearntCurve>(
        std::vector<laws::LearntCurve::Point>{{-1, -2, 0.01}, {1, 3, 0.01}}, 0, -0.8);
  const TileProblem problem{model, data, Parametrisation(model, lattice)};
  const SensorUnknowns sensors{{1, gain}, {4, delay}, {8, shift, 1, 0}};
  const auto count = std::ssize(sensors);
  Reals at(count + problem.parameters.size());
  for (double& value : at) value = 0.15 * random.normal();
  State first = first_state(problem, at.tail(problem.parameters.size()));
  if (model.is_wave) first.variances.modes = {{Reals::Constant(2, 0.3), Reals::Constant(2, 0.1)}};
  renew_caches(problem, fields_of(problem, first), first);
  const auto state_at = [&](const Reals& values) {
    State state = first;
    state.unknowns.medium = values.tail(problem.parameters.size());
    state.unknowns.sensors = effects_of(sensors, values.head(count), lattice.nodes());
    return state;
  };
  const Fields fields = fields_of(problem, state_at(at));
  const Jacobians jacobians = linearise(problem, state_at(at), fields, sensors);
  const Reals gradient = gradient_of(jacobians, fields);
  for (int k = 0; k < at.size(); ++k) {
    CAPTURE(k, at.size());
    const Reals step = 1e-6 * Reals::Unit(at.size(), k);
    const double change = misfit_of(fields_of(problem, state_at(at + step))) -
                          misfit_of(fields_of(problem, state_at(at - step)));
    CHECK(gradient(k) == Approx(change / 2e-6).margin(1e-6 * gradient.norm()));
  }

  const Dense<double> hessian = hessian_of<double>(jacobians, fields).selfadjointView<Eigen::Lower>();
  double curvature = 0;
  for (std::size_t j = 0; j < fields.size(); ++j) {
    // The Jacobian times `at`, row by row from its adjoint.
    Frame moves = jacobians[j].by_physics.lazyProduct(at.tail(physics::count).cast<Complex>());
    for (int row = 0; row < moves.size(); ++row) {
      for (const Complex unit : {Complex(1), Complex(0, 1)})
        moves(row) += unit * jacobians[j]
                                 .local.project(unit * Frame::Unit(moves.size(), row))
                                 .dot(at.head(at.size() - physics::count));
    }
    Frame weighted = moves;
    fields[j].weigh(weighted);
    curvature += 2 * moves.dot(weighted).real();
  }
  CHECK(at.dot(RealBlas::product(hessian, As::is, at, As::is).col(0)) == Approx(curvature).epsilon(1e-9));
  const Dense<double> rounded = hessian_of<float>(jacobians, fields).selfadjointView<Eigen::Lower>();
  CHECK((rounded - hessian).norm() < 1e-4 * hessian.norm());
}

TEST_CASE("a Newton step solves the whole system, however its sensors are eliminated") {
  constexpr int sensors = 130, size = 170;
  const auto [rounding, tolerance] =
      GENERATE(table<Rounding, double>({{Rounding::to_doubles, 1e-12}, {Rounding::to_floats, 1e-4}}));
  Random random(3);
  Dense<double> jacobian(2 * size, size);
  for (double& value : jacobian.reshaped()) value = random.normal();
  Dense<double> hessian = RealBlas::product(jacobian, As::adjoint, jacobian, As::is);
  Newton newton(hessian, Reals::Constant(sensors, 0.25), rounding);
  newton.set_priors({{{{0, 1}}, 0, 0.5}});
  hessian.diagonal().head(sensors).array() += 4;
  hessian(sensors, sensors) += 2;
  const Reals gradient = jacobian.row(0);
  CHECK((RealBlas::product(hessian, As::is, newton.step(gradient), As::is) + gradient).norm() <
        tolerance * gradient.norm());
}

TEST_CASE("sensors that floats cannot tell apart are eliminated in doubles") {
  Dense<double> hessian = Dense<double>::Identity(3, 3);
  hessian.topLeftCorner(2, 2).setConstant(0x1p40);
  Newton newton(hessian, Reals::Ones(2), Rounding::to_floats);
  newton.set_priors({});
  CHECK(newton.step(Eigen::Vector3d(1, -1, 2)).isApprox(Eigen::Vector3d(-1, 1, -2), 1e-3));
}

}  // namespace sdpinn::spectral
