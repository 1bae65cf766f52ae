#include "baselines/fd_ols.hpp"

#include <catch2/catch.hpp>

#include "tests/baselines/fields.hpp"

namespace sdpinn::test {
namespace {

std::map<std::string, Score> fit_and_score(const Dataset& dataset, const std::string& equation = "wave") {
  return score(fd_ols(dataset.observation.grid, dataset.observation.u, load_equation(equation)), dataset);
}

TEST_CASE("FD+OLS is exact inside a 5-point field, plane or line") {
  const int ny = GENERATE(1, 11);
  for (const auto& [name, result] : fit_and_score(five_point_field(14, ny))) {
    CHECK(result.rmse < 1e-10);
    CHECK(result.scored == (ny == 1 ? 12 : 12 * 9));
  }
}

TEST_CASE("FD+OLS is exact on the authors' fields") {
  const auto field = GENERATE(true, false) ? authors_field("Waves_NoAtten.mat", "1:199")
                                           : authors_field("Waves_ObsAttenAlp5.mat", "301:499");
  if (!field) return;
  const auto scores = fit_and_score(*field);
  CHECK(scores.at("alpha").rmse < 1e-10);
  CHECK(scores.at("c2").rmse < 1e-10);
}

TEST_CASE("A missing trace costs five locations, and a missing sample none") {
  Dataset dataset = five_point_field(14, 11);
  const Grid& grid = dataset.observation.grid;
  std::fill_n(&dataset.observation.u[grid.sample(5, 4, 0)], grid.nt, NAN);
  dataset.observation.u[grid.sample(9, 7, 30)] = NAN;
  const Score result = fit_and_score(dataset).at("c2");
  CHECK(result.scored == 12 * 9 - 5);
  CHECK(result.rmse < 1e-10);
}

TEST_CASE("Each derivative's difference is exact on a quadratic") {
  using enum Derivative;
  const Grid grid{3, 3, 3, 0.1, 0.2, 0.3};
  const auto [derivative, expected] = GENERATE(table<Derivative, double>(
      {{x, 0.8}, {y, 2.6}, {t, 5.1}, {xx, 2}, {yy, 4}, {xy, 3}, {xt, 5}, {yt, 7}, {laplacian, 6}}));
  // The one interior point is (a, b, c) = (0.1, 0.2, 0), and u_tt is 8.
  const Field field = tabulate(grid, [](double a, double b, double later) {
    const double c = later - 0.3;
    return a * a + 2 * b * b + 4 * c * c + 3 * a * b + 5 * a * c + 7 * b * c + 1.5 * b + 3.2 * c;
  });
  const Maps maps = fd_ols(grid, field, {"own", tt, {{"k", derivative, -1}}});
  CHECK(maps.at("k")[4] == Approx(-8 / expected));
}

TEST_CASE("Terms that the field cannot tell apart get no value") {
  const Grid grid{5, 1, 20, 0.1, 1, 0.1};
  const Field standing =
      tabulate(grid, [](double x, double, double t) { return std::sin(1 + x) * std::cos(t); });
  const Equation both{"own", Derivative::tt, {{"a", Derivative::u}, {"b", Derivative::xx}}};
  CHECK(count_known(fd_ols(grid, standing, both).at("a")) == 0);
}

TEST_CASE("FD+OLS recovers a varying diffusivity", "[slow]") {
  const Dataset heat = simulate(load_scene(SDPINN_SOURCE_DIR "/simulate/scenes/heat.toml"));
  CHECK(fit_and_score(heat, "heat").at("kappa").rmse < 0.05 * 0.04);
}

TEST_CASE("FD+OLS refuses what it cannot fit") {
  const Observation line = five_point_field(14, 1).observation;
  CHECK_THROWS_WITH(check_fd_ols(line, {"own", Derivative::t, {{"v", Derivative::y}}}),
                    Catch::Contains("u_y"));
  CHECK_THROWS_WITH(check_fd_ols(five_point_field(14, 2).observation, load_equation("wave")),
                    Catch::Contains("3 locations"));
}

}  // namespace
}  // namespace sdpinn::test
