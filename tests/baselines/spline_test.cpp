#include <catch2/catch.hpp>

#include "baselines/fd_ols.hpp"
#include "baselines/interpolate.hpp"
#include "common/numerics/random.hpp"
#include "sdpinn/baselines.hpp"
#include "tests/baselines/fields.hpp"

namespace sdpinn::test {
namespace {

// The first `count` of six uneven knots, filled on the nodes 0 to 12.
Map filled(int count, Spline spline) {
  const std::vector<std::pair<int, double>> knots{{1, 0.5}, {2, -1}, {5, 2}, {6, 2.5}, {9, -0.75}, {11, 1}};
  Map values(13, NAN);
  for (int k = 0; k < count; ++k) values[knots[k].first] = knots[k].second;
  fill_gaps(values, spline);
  return values;
}

TEST_CASE("The cubic spline agrees with SciPy's CubicSpline, extrapolation included") {
  CHECK(relative_error(filled(6, Spline::not_a_knot),
                       {4.777388109552, 0.5, -1, -0.639044756179, 0.666432865731, 2, 2.5, 1.763059452238,
                        0.397294589178, -0.75, -0.831529726119, 1, 5.591883767535}) < 1e-12);
  CHECK(relative_error(filled(4, Spline::not_a_knot), {4.75, 0.5, -1, -0.65, 0.65, 2, 2.5, 1.25, -2.65, -10.1,
                                                       -22, -39.25, -62.75}) < 1e-12);
  CHECK(relative_error(filled(3, Spline::not_a_knot),
                       {3.25, 0.5, -1, -1.25, -0.25, 2, 5.5, 10.25, 16.25, 23.5, 32, 41.75, 52.75}) < 1e-12);
}

TEST_CASE("Akima's spline agrees with SciPy's Akima1DInterpolator") {
  CHECK(relative_error(filled(6, Spline::akima),
                       {2.833333333333, 0.5, -1, -0.117157974301, 1.043461829176, 2, 2.5, 1.78269081644,
                        0.22451534286, -0.75, -0.39050245098, 1, 3.265992647059}) < 1e-12);
}

TEST_CASE("Two knots give a line, one a constant and none nothing") {
  const Spline spline = GENERATE(Spline::not_a_knot, Spline::akima);
  CHECK(filled(2, spline)[4] == Approx(-4));
  CHECK(filled(1, spline) == Map(13, 0.5));
  CHECK(count_known(filled(0, spline)) == 0);
}

TEST_CASE("The cubic spline reproduces a cubic from any four or more knots") {
  Random random(3);
  const Map cubic =
      tabulate({25, 1, 1}, [](double x, double, double) { return 2 - x + x * x * (0.3 - 0.01 * x); });
  for (int missing = 0; missing <= 21; ++missing) {
    Map values(25);
    std::fill_n(values.begin(), missing, NAN);
    random.shuffle(values);
    for (int i = 0; i < 25; ++i) values[i] += cubic[i];
    fill_gaps(values, Spline::not_a_knot);
    CHECK(count_known(values) == 25);
    CHECK(relative_error(values, cubic) < 1e-10);
  }
}

TEST_CASE("The spline baseline fills a row and a column that have no measurement") {
  const Dataset field = five_point_field(14, 11);
  const Dataset crossed = observe(field, {0, 1, "none", {"6:7,0:11", "0:14,4:5"}, 1});
  const Recovery recovery = baseline_spline(crossed.observation);
  CHECK(count_known(recovery.u) == recovery.u.size());
  CHECK(relative_error(recovery.u, field.observation.u) < 0.01);
  CHECK(count_known(recovery.maps.at("c2")) == 12 * 9);
  CHECK(std::isnan(recovery.maps.at("c2")[3]));
}

TEST_CASE("The spline baseline gives about the paper's errors on the authors' field") {
  const auto field = authors_field("Waves_ObsAttenAlp5.mat", "301:499");
  if (!field) return;
  const Dataset observed = half_measured(*field, GENERATE(1, 2, 3));
  const auto scores = score(baseline_spline(observed.observation).maps, observed);
  CHECK(scores.at("alpha").rmse == Approx(1.379).margin(0.7));
  CHECK(scores.at("c2").rmse == Approx(0.929).margin(0.5));
}

TEST_CASE("Both programs write a result, and the spline's takes a line") {
  const ScratchFolder folder;
  write_dataset(folder / "plane.h5", half_measured(five_point_field(14, 11), 1));
  write_dataset(folder / "line.h5", five_point_field(14, 1));
  const auto run = [&](const std::string& method, const std::string& input) {
    return run_program("sdpinn-baseline-" + method,
                       {folder / input, "-o", folder / "result.h5", "--findings"});
  };
  CHECK_THAT(run("svt", "plane.h5").out, Catch::Contains("RMSE") && Catch::Contains("converged"));
  CHECK(read_result(folder / "result.h5").method == "svt");
  CHECK(run("spline", "line.h5").status == 0);
  CHECK(count_known(read_result(folder / "result.h5").maps.at("c2")) == 12);
  const Outcome refused = run("svt", "line.h5");
  CHECK(refused.status == 2);
  CHECK_THAT(refused.err, Catch::Contains("use the spline baseline"));
}

}  // namespace
}  // namespace sdpinn::test
