#include <catch2/catch.hpp>

#include "recover/numerics/decompositions.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/pinn/low_rank_maps.hpp"
#include "recover/pinn/map_model.hpp"
#include "recover/pinn/optimiser.hpp"
#include "recover/pinn/reference_steps.hpp"
#include "recover/pinn/settings.hpp"
#include "recover/pinn/slopes.hpp"
#include "recover/pinn/torch_plugin.hpp"
#include "sdpinn/simulate.hpp"
#include "tests/recover/closed_forms.hpp"
#include "tests/simd_targets.hpp"

namespace sdpinn::test {
namespace {

Equation with_every_derivative() {
  Equation equation{"all", Derivative::tt, {}};
  using enum Derivative;
  for (const Derivative derivative : {u, x, y, t, xx, yy, xy, xt, yt}) {
    equation.terms.push_back(
        {"k" + std::to_string(equation.terms.size()), derivative, derivative == t ? -1 : 1});
  }
  return equation;
}

Equation groundwater() { return load_equation(SDPINN_SOURCE_DIR "/common/equations/groundwater.toml"); }

struct Case {
  Case(const std::string& method, const Observation& observation, const Equation& equation)
      : problem(make_problem(observation, equation)), options(quick(method)) {
    options.network.width = 21;  // no multiple of any vector
    options.network.modes = 5;
    options.training.collocation_batch = 150;
    options.training.data_batch = 70;
    options = resolve_training(options, problem);
    Random random(3);
    layers = model("cpu")->initial_layers();
    for (Matrix& layer : layers) layer += normal_matrix(layer.rows(), layer.cols(), 0.05, random);
    for (std::size_t k = 0; k < equation.terms.size(); ++k)
      maps.push_back(normal_matrix(problem.grid.nx, problem.grid.ny, 1, random));
    maps = with_slopes(problem, maps);
  }

  std::unique_ptr<FieldModel> model(const std::string& device) const {
    RecoverOptions on_device = options;
    on_device.device = device;
    return options.method == "paper" ? make_paper_model(problem, on_device)
                                     : make_separable_model(problem, on_device);
  }

  Problem problem;
  RecoverOptions options;
  Matrices layers, maps;
};

struct Evaluation {
  FieldGradients gradients;
  FieldLosses losses;
};

Evaluation evaluated(const Case& c, const std::string& device) {
  Evaluation result{{zeros_like(c.layers), zeros_like(c.maps)}, {}};
  result.losses = c.model(device)->evaluate(c.layers, c.maps, 2, 0.3F, result.gradients);
  return result;
}

void check_same(const Matrices& got, const Matrices& expected) {
  for (std::size_t i = 0; i < got.size(); ++i) {
    INFO("matrix " << i);
    REQUIRE(expected[i].norm() > 0);
    CHECK((got[i] - expected[i]).norm() < 1e-3 * expected[i].norm());
  }
}

void check_same(const Evaluation& got, const Evaluation& expected) {
  CHECK(got.losses.data == Approx(expected.losses.data).epsilon(1e-4));
  CHECK(got.losses.equation == Approx(expected.losses.equation).epsilon(1e-4));
  check_same(got.gradients.layers, expected.gradients.layers);
  check_same(got.gradients.maps, expected.gradients.maps);
}

std::vector<Case> cases(const std::string& method) {
  Observation gaps = degraded(plane_waves(), 0.1, 0.6), offsets = gaps;
  for (std::size_t i = 0; i < gaps.u.size(); ++i) {
    if (i % 17 == 0) gaps.u[i] = NAN;
    offsets.u[i] = gaps.u[i] + static_cast<double>(i / small_grid.nt % 5);
  }
  std::vector<Case> all;
  all.emplace_back(method, gaps, with_every_derivative());
  all.emplace_back(method, offsets, load_equation("wave"));
  all.emplace_back(method, plane_waves({20, 1, 40, 0.1, 1, 0.03}), load_equation("heat"));
  all.emplace_back(method, gaps, groundwater());
  REQUIRE(all[1].problem.has_offsets);
  REQUIRE_FALSE(all[0].problem.has_offsets);
  return all;
}

}  // namespace

TEST_CASE("the tuned path has the reference's four losses and their gradients", "[slow]") {
  std::vector<Case> all = cases("paper");
  all.pop_back();  // the reference has no divergence form
  const std::string activation = GENERATE("tanh", "sine", "gelu");
  for (Case& c : all) {
    c.options.network.activation = activation;
    c.options.loss.data_weight = 0.7;
    c.options.loss.given_weight = 0.2;
    c.options.loss.sign_weight = 0.4;
    c.options.loss.reduction = activation == "sine" ? "authors" : "mean";
    c.problem.coefficients[0].given(3) = 2;
    Random random(4);
    Matrices factors;
    for (std::size_t k = 0; k < c.maps.size(); ++k)
      factors.insert(factors.end(), {normal_matrix(c.problem.grid.nx, 2, 1, random),
                                     normal_matrix(c.problem.grid.ny, 2, 1, random)});
    c.maps = maps_of(factors);
    Evaluation tuned = evaluated(c, "cpu");
    const MapLosses of_maps = add_map_losses(c.problem, c.options.loss, 0, c.maps, tuned.gradients.maps);
    Matrices gradients = tuned.gradients.layers, values = c.layers;
    std::ranges::copy(factor_gradients(factors, tuned.gradients.maps), std::back_inserter(gradients));
    std::ranges::copy(factors, std::back_inserter(values));

    Matrices means = zeros_like(values), squares = means;
    std::vector<Matrix*> parameters, moments;
    for (std::size_t i = 0; i < values.size(); ++i) {
      parameters.push_back(&values[i]);
      moments.insert(moments.end(), {&means[i], &squares[i]});
    }
    ReferenceSteps steps(c.problem, c.options, 2, static_cast<int>(c.layers.size()), parameters, moments);
    const reference::Losses losses = steps.take_step({0.7, 0.3, 0.2, 0.4}, 0, 0);
    steps.fetch();
    CHECK(tuned.losses.data == Approx(losses.data).epsilon(1e-4));
    CHECK(tuned.losses.equation == Approx(losses.equation).epsilon(1e-4));
    CHECK(of_maps.given == Approx(losses.given).epsilon(1e-4));
    CHECK(of_maps.sign == Approx(losses.sign).epsilon(1e-4));
    // Adam's first mean is a tenth of the gradient.
    for (Matrix& mean : means) mean *= 10;
    check_same(gradients, means);
    check_same(evaluated(c, "torch-cpu"), evaluated(c, "cpu"));
  }
}

TEST_CASE("each form of the maps has the gradient of finite differences, and can be scaled") {
  const Problem problem = make_problem(plane_waves(), load_equation("wave"));
  RecoverOptions options = resolve_training(quick("paper"), problem);
  options.network.maps = GENERATE("low-rank", "full", "network");
  const std::unique_ptr<MapModel> model = make_map_model(problem, options);
  Matrices parameters = model->initial_parameters();
  Random random(6);
  const Matrices weights{normal_matrix(14, 12, 1, random), normal_matrix(14, 12, 1, random)};
  const auto loss = [&](const Matrices& at) {
    const Matrices maps = model->maps(at);
    return maps[0].cwiseProduct(weights[0]).sum() + maps[1].cwiseProduct(weights[1]).sum();
  };
  const Matrices before = model->maps(parameters), slopes = model->gradients(parameters, weights);
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    Matrices up = parameters, down = parameters;
    up[i] += 1e-2F * slopes[i].normalized();
    down[i] -= 1e-2F * slopes[i].normalized();
    CHECK((loss(up) - loss(down)) / 2e-2 == Approx(slopes[i].norm()).epsilon(0.01));
  }
  model->scale(1, 3, parameters);
  check_same(model->maps(parameters), {before[0], 3 * before[1]});
}

TEST_CASE("the tuned losses and gradients agree with LibTorch's, on each instruction set and thread count",
          "[slow]") {
  for (const Case& c : cases(GENERATE("paper", "separable"))) {
    const Evaluation oracle = evaluated(c, "torch-cpu");
    on_each_simd_target([&] {
      const ThreadScope one(1);
      check_same(evaluated(c, "cpu"), oracle);
    });
    const ThreadScope three(3);
    check_same(evaluated(c, "cpu"), oracle);
  }
}

TEST_CASE("the maps' own losses have the gradient of finite differences") {
  Observation observation = plane_waves();
  observation.given["c2"] = Map(small_grid.locations(), NAN);
  observation.given["c2"][5] = 2;
  const Problem problem = make_problem(observation, load_equation("wave"));
  LossOptions options;
  options.reduction = GENERATE("mean", "authors");
  Random random(1);
  const Matrices factors{normal_matrix(14, 2, 1, random), normal_matrix(12, 2, 1, random),
                         normal_matrix(14, 3, 1, random), normal_matrix(12, 3, 1, random)};
  Matrices gradients;
  const auto loss = [&](const Matrices& at) {
    const Matrices maps = maps_of(at);
    gradients = zeros_like(maps);
    const MapLosses losses = add_map_losses(problem, options, 30, maps, gradients);
    return options.given_weight * losses.given + options.sign_weight * losses.sign + 30 * losses.roughness;
  };
  loss(factors);
  const Matrices slopes = factor_gradients(factors, gradients);
  for (std::size_t i = 0; i < factors.size(); ++i) {
    Matrices up = factors, down = factors;
    up[i] += 2e-3F * slopes[i].normalized();
    down[i] -= 2e-3F * slopes[i].normalized();
    CHECK((loss(up) - loss(down)) / 4e-3 == Approx(slopes[i].norm()).epsilon(0.03));
  }
}

TEST_CASE("slopes are exact for a parabola, and their transpose passes a dot-product test") {
  const Problem problem = make_problem(plane_waves(), groundwater());
  const Grid& grid = problem.grid;
  const Matrix map = Matrix::NullaryExpr(grid.nx, grid.ny, [&](Eigen::Index x, Eigen::Index y) {
    return static_cast<float>(std::pow(x * grid.dx, 2) + 3 * y * grid.dy);
  });
  const Matrices all = with_slopes(problem, {map});
  CHECK(all.at(1)(grid.nx - 1, 2) == Approx(2 * (grid.nx - 1) * grid.dx).epsilon(1e-4));
  CHECK(all.at(2)(4, 0) == Approx(3).epsilon(1e-4));
  Random random(2);
  Matrices weights;
  double sum = 0;
  for (const Matrix& part : all)
    sum += weights.emplace_back(normal_matrix(grid.nx, grid.ny, 1, random)).cwiseProduct(part).sum();
  CHECK(through_slopes(problem, weights).at(0).cwiseProduct(map).sum() == Approx(sum).epsilon(1e-3));
}

TEST_CASE("the networks fit a term in divergence form", "[slow]") {
  // With K = k (1 + x)^2, each (1 + x)^p exp(i omega t) solves u_t = (K u_x)_x, if k p (p + 1) = i omega.
  constexpr double k = 0.2, omega = 5;
  constexpr Grid grid{24, 1, 64, 0.05, 1, 0.03};
  const std::complex<double> power = -0.5 - std::sqrt(std::complex(0.25, omega / k));
  const Observation observation = sampled(grid, [&](double x, double, double t) {
    return (std::pow(1 + x, power) * std::polar(1.0, omega * t)).real();
  });
  RecoverOptions options = quick(GENERATE("paper", "separable"), 1000);
  options.equation = SDPINN_SOURCE_DIR "/common/equations/groundwater.toml";
  const Map map = recover(observation, options).maps.at("K");
  Map ratios;
  for (int x = 2; x < 14; ++x) ratios.push_back(map[x] / (k * std::pow(1 + x * grid.dx, 2)));
  // As a Laplacian, it comes out a quarter too small.
  CHECK(rms_error(ratios, 1) < 0.05);
}

TEST_CASE("values given on a coarse grid do not throw the low-rank maps, under any instruction set",
          "[slow]") {
  const Dataset dataset =
      observe(simulate(load_scene(SDPINN_SOURCE_DIR "/simulate/scenes/paper-alpha10.toml")),
              {.given = "grid", .holes = {}});
  RecoverOptions options = quick("paper", 800);
  options.network.width = 40;
  options.rank = "alpha=2,c2=3";
  options.seed = GENERATE(1, 2, 3);
  on_each_simd_target([&] {
    const auto scores = score(recover(dataset.observation, options).maps, dataset);
    CHECK(scores.at("alpha").rmse < 2.2);
    CHECK(scores.at("c2").rmse < 0.25);
  });
}

TEST_CASE("Adam's first step is the rate, and SOAP solves an ill-conditioned problem that Adam does not") {
  Random random(2);
  const Matrix turn = orthonormalised(normal_matrix(8, 8, 1, random)),
               target = normal_matrix(8, 6, 0.3, random);
  const Vector stiffness = (Vector::LinSpaced(8, 0, -9)).array().exp();
  const Matrix hessian = product(Matrix(turn * stiffness.asDiagonal()), transposed(turn));
  const auto after = [&](int refresh_every, int steps) {
    Matrix x = Matrix::Zero(8, 6);
    Optimiser optimiser({x}, refresh_every);
    for (int step = 0; step < steps; ++step) {
      const Matrix gradient = product(hessian, Matrix(x - target));
      optimiser.update(step, {&x}, {&gradient},
                       {0.02F * (1 - static_cast<float>(step) / static_cast<float>(steps))});
    }
    return x;
  };
  CHECK(after(0, 1).cwiseAbs().minCoeff() == Approx(0.02).epsilon(1e-3));
  CHECK((after(4, 300) - target).norm() < 0.2 * (after(0, 300) - target).norm());
}

TEST_CASE("the products that use a symmetry equal the plain ones, over one strip or several") {
  Random random(5);
  const int n = GENERATE(1, 128, 300);
  const Matrix a = normal_matrix(20, n, 1, random), gram = product(transposed(a), a);
  CHECK((gram_matrix(a) - gram).norm() < 1e-5 * gram.norm());
  const Matrix x = normal_matrix(n, n, 1, random).triangularView<Eigen::Lower>();
  CHECK(trace_through(x, gram) == Approx(product(a, transposed(x)).squaredNorm()).epsilon(1e-4));
}

TEST_CASE("the decompositions invert and orthonormalise") {
  Random random(4);
  const int n = GENERATE(1, 7, 33, 100);
  const Matrix a = normal_matrix(n, n, 1, random), identity = Matrix::Identity(n, n);
  const Matrix q = orthonormalised(a), r = product(transposed(q), a);
  CHECK((product(transposed(q), q) - identity).norm() < 1e-4);
  CHECK(Matrix(r.triangularView<Eigen::StrictlyLower>()).norm() < 1e-3);

  const Matrix definite = product(a, transposed(a)) + identity;
  Matrix root = definite, indefinite = -definite;
  REQUIRE(invert_cholesky(root));
  CHECK((product(product(transposed(root), root), definite) - identity).norm() < 1e-2);
  CHECK_FALSE(invert_cholesky(indefinite));
}

}  // namespace sdpinn::test
