#include <numeric>

#include "common/numerics/stepper.hpp"
#include "tests/common/samples.hpp"
#include "tests/simd_targets.hpp"

namespace sdpinn::test {
namespace {

// The stepper's Laplacian of sin(2x + 3y + 1) at the origin, less the true one.
double laplacian_error(int order, double dx, double dy) {
  const Field now = sampled({9, 9, 1, dx, dy, 1}, [&](double x, double y, double) {
                      return std::sin(2 * (x - 4 * dx) + 3 * (y - 4 * dy) + 1);
                    }).u;
  const Field zeros(81, 0), ones(81, 1);
  Field next(81);
  leapfrog_step(plane_stencil(order, dx, dy, 9),
                StepArrays<double>{now.data(), now.data(), next.data(), zeros.data(), ones.data()}, 40, 41);
  return std::abs(next[40] - now[40] + 13 * std::sin(1));
}

}  // namespace

TEST_CASE("each stencil converges at its order") {
  const int order = GENERATE(2, 4, 6, 8);
  CHECK(std::log2(laplacian_error(order, 0.15, 0.1) / laplacian_error(order, 0.075, 0.05)) ==
        Approx(order).margin(0.1));
}

TEMPLATE_TEST_CASE("every SIMD path steps as the plain formula does, and only in its range", "", float,
                   double) {
  const int order = GENERATE(2, 4, 6, 8);
  const bool is_line = GENERATE(false, true), own_centre = GENERATE(false, true);
  const Stencil stencil = is_line ? line_stencil(order, 1.5) : plane_stencil(order, 1.5, 2, 13);
  Random random(order);
  std::array<std::vector<TestType>, 5> inputs;
  for (auto& values : inputs)
    std::generate_n(std::back_inserter(values), 200, [&] { return random.normal(); });
  const auto &before = inputs[0], &now = inputs[1], &carry = inputs[2], &gain = inputs[3],
             &centre = inputs[4];
  constexpr int begin = 55, end = 142;
  std::vector<double> expected(before.begin(), before.end());
  for (int i = begin; i < end; ++i) {
    double sum = now[i] * (own_centre ? centre[i] : stencil.centre);
    for (int k = 1; k <= stencil.radius; ++k) {
      sum += stencil.along_row[k - 1] * (now[i - k] + now[i + k]) +
             stencil.across_rows[k - 1] * (now[i - 13 * k] + now[i + 13 * k]);
    }
    expected[i] = now[i] + carry[i] * (now[i] - before[i]) + gain[i] * sum;
  }
  on_each_simd_target([&] {
    std::vector<TestType> next = before;
    leapfrog_step(stencil,
                  StepArrays<TestType>{next.data(), now.data(), next.data(), carry.data(), gain.data(),
                                       own_centre ? centre.data() : nullptr},
                  begin, end);
    double worst = 0;
    for (std::size_t i = 0; i < next.size(); ++i) worst = std::max(worst, std::abs(next[i] - expected[i]));
    CHECK(worst < 100 * std::numeric_limits<TestType>::epsilon());
  });
}

TEST_CASE("the spectral radius is the eigenvalue of the checkerboard") {
  CHECK(plane_stencil(2, 0.5, 0.25, 10).spectral_radius() == Approx(4 / 0.25 + 4 / 0.0625));
  CHECK(line_stencil(4, 1).spectral_radius() == Approx(16.0 / 3));
}

TEST_CASE("a seed gives the same numbers everywhere, and streams differ") {
  CHECK(Random(1).uniform() == 0.4414916744462515);
  CHECK(Random(1).normal() == Approx(-0.5104542841942524).epsilon(1e-14));
  CHECK(Random(1, 1).uniform() != Random(1).uniform());
  CHECK(Random(1, 1).uniform() != Random(2, 0).uniform());
}

TEST_CASE("normal numbers have a Gaussian's moments, and shuffles are fair") {
  Random random(7);
  constexpr int count = 60000;
  std::array<double, 5> moments{};
  std::map<std::vector<int>, int> orders;
  for (int i = 0; i < count; ++i) {
    const double value = random.normal();
    for (int power = 1; power <= 4; ++power) moments[power] += std::pow(value, power) / count;
    std::vector items{0, 1, 2};
    random.shuffle(items);
    ++orders[items];
  }
  CHECK(moments[1] == Approx(0).margin(0.02));
  CHECK(moments[2] == Approx(1).margin(0.03));
  CHECK(moments[4] == Approx(3).margin(0.2));
  CHECK(orders.size() == 6);
  for (const auto& order : orders) CHECK(order.second == Approx(count / 6.0).epsilon(0.04));
}

TEST_CASE("the score leaves out given locations and those without an estimate") {
  Dataset dataset;
  dataset.truth = {{"c2", {1, 1, 3, 3}}};
  dataset.observation.given = {{"c2", {1, missing, missing, missing}}};
  const auto scores = score({{"c2", {100, 4, 7, missing}}, {"other", {0, 0, 0, 0}}}, dataset);
  REQUIRE(scores.size() == 1);
  CHECK(scores.at("c2").rmse == Approx(std::sqrt(12.5)));
  CHECK(scores.at("c2").truth_sd == Approx(1));
  CHECK((scores.at("c2").scored == 2 && scores.at("c2").not_given == 3));
  CHECK_THROWS_AS(score({{"c2", {1}}}, dataset), InputError);
}

}  // namespace sdpinn::test
