#include <catch2/catch.hpp>

#include "baselines/completion.hpp"
#include "baselines/fd_ols.hpp"
#include "common/numerics/random.hpp"
#include "sdpinn/baselines.hpp"
#include "tests/baselines/fields.hpp"

namespace sdpinn::test {
namespace {

Map rank_two(int rows, int columns) {
  return tabulate({rows, columns, 1}, [](double i, double j, double) {
    return std::sin(i + 1) * std::cos(2 * j) + std::cos(3 * i) * std::sin(j + 2);
  });
}

Map with_gaps(Map map, double share) {
  Random random(4);
  for (double& value : map) value = random.uniform() < share ? NAN : value;
  return map;
}

TEST_CASE("Thresholding completes a matrix of low rank, tall or wide") {
  const int rows = GENERATE(18, 28);
  const Map truth = rank_two(rows, 46 - rows);
  const Completion result = complete(with_gaps(truth, 0.4), rows, {300, {}, 5000, 1e-7});
  CHECK(result.misfit <= 1e-7);
  CHECK(result.rank == 2);
  CHECK(relative_error(result.map, truth) < 1e-5);
}

TEST_CASE("The accelerated iteration reaches the solution of the paper's, sooner") {
  const Map known = with_gaps(rank_two(12, 9), 0.6);
  const Completion plain = complete(known, 12, {10, 1.5, 100000, 1e-8});
  const Completion quick = complete(known, 12, {10, {}, 100000, 1e-8});
  CHECK(relative_error(quick.map, plain.map) < 1e-5);
  CHECK(quick.iterations < plain.iterations);
}

TEST_CASE("Truncation keeps the largest singular values") {
  CHECK(relative_error(truncate_rank({0, 3, 0, 1, 0, 0}, 2, 1), {0, 3, 0, 0, 0, 0}) < 1e-12);
}

TEST_CASE("The SVT baseline keeps what is known, and its maps scale with the units") {
  Dataset observed = observe(five_point_field(16, 12), {0, 0.85, "rbd", {}, 1});
  const Recovery recovery = baseline_svt(observed.observation);
  const Score result = score(recovery.maps, observed).at("c2");
  CHECK(recovery.findings.at("c2.converged") == "true");
  CHECK(result.scored == result.not_given);
  CHECK(result.rmse < result.truth_sd);
  CHECK(recovery.maps.at("c2").back() == observed.truth.at("c2").back());

  observed.observation.grid.dx *= 1024;
  observed.observation.grid.dy *= 1024;
  for (double& value : observed.observation.given.at("c2")) value *= 1024 * 1024;
  Map scaled = baseline_svt(observed.observation).maps.at("c2");
  for (double& value : scaled) value /= 1024 * 1024;
  CHECK(relative_error(scaled, recovery.maps.at("c2")) < 1e-6);
}

TEST_CASE("The SVT baseline meets a target rank, and reports a run that has not converged") {
  const Observation observation = half_measured(five_point_field(16, 12), 1).observation;
  SvtOptions options;
  options.rank = "c2=2";
  const Recovery ranked = baseline_svt(observation, options);
  CHECK(ranked.findings.at("c2.rank") == "2");
  CHECK(relative_error(truncate_rank(ranked.maps.at("c2"), 16, 2), ranked.maps.at("c2")) < 1e-9);

  options = {};
  options.tau = 1000;
  options.iterations = 5;
  const Recovery hurried = baseline_svt(observation, options);
  CHECK(hurried.findings.at("c2.converged") == "false");
  CHECK_THAT(hurried.warnings.at(0), Catch::Contains("did not converge"));
}

TEST_CASE("Rows and columns without a known entry get no value") {
  const Recovery recovery = baseline_svt(five_point_field(14, 11).observation);
  CHECK(count_known(recovery.maps.at("alpha")) == 12 * 9);
  CHECK_THAT(recovery.warnings.at(0), Catch::Contains("no value at 46 locations"));
}

TEST_CASE("The SVT baseline refuses what it cannot do") {
  const Dataset field = five_point_field(14, 11);
  SvtOptions options;
  options.delta = 50;
  CHECK_THROWS_WITH(baseline_svt(field.observation, options), Catch::Contains("diverged"));
  options = {};
  options.rank = GENERATE("0", "kappa=2", "c2=", "2.5", "");
  CHECK_THROWS_WITH(baseline_svt(field.observation, options), Catch::Contains("--rank"));
  CHECK_THROWS_WITH(baseline_svt(observe(field, {0, 0.1, "none", {}, 1}).observation),
                    Catch::Contains("nothing is known"));
}

TEST_CASE("The SVT baseline gives about the paper's errors on the authors' field") {
  const auto field = authors_field("Waves_ObsAttenAlp5.mat", "301:499");
  if (!field) return;
  const Dataset observed = half_measured(*field, 1);
  const auto scores = score(baseline_svt(observed.observation).maps, observed);
  CHECK(scores.at("alpha").rmse == Approx(0.381).margin(0.3));
  CHECK(scores.at("c2").rmse == Approx(0.810).margin(0.4));
}

}  // namespace
}  // namespace sdpinn::test
