#include <Eigen/Core>
#include <numbers>

#include "common/numerics/blur.hpp"
#include "common/numerics/conjugate_gradients.hpp"
#include "common/numerics/fft.hpp"
#include "common/numerics/quantile.hpp"
#include "common/numerics/random.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {

TEST_CASE("a plane's transforms, real and complex, are the sums that define them") {
  using Complex = std::complex<double>;
  constexpr int rows = 3, columns = 10, kept = columns / 2 + 1;
  Random random(1, 0);
  AlignedVector<double> samples(rows * columns), again(samples.size());
  for (double& sample : samples) sample = random.normal();
  AlignedVector<Complex> all(samples.begin(), samples.end()), half(rows * kept);
  FftPlan({rows, columns}, all.data(), FftDirection::forward).run(all.data());
  FftPlan({rows, columns}, samples.data(), half.data()).run(samples.data(), half.data());
  for (int bin = 0; bin < rows * columns; ++bin) {
    const int p = bin / columns, q = bin % columns;
    Complex sum = 0;
    for (int node = 0; node < rows * columns; ++node) {
      const int x = node / columns, y = node % columns;
      sum += samples[node] *
             std::polar(1.0, -2 * std::numbers::pi * (1.0 * p * x / rows + 1.0 * q * y / columns));
    }
    CHECK(std::abs(all[bin] - sum) < 1e-12);
    if (q < kept) CHECK(std::abs(half[p * kept + q] - sum) < 1e-12);
  }
  FftPlan({rows, columns}, half.data(), again.data()).run(half.data(), again.data());
  CHECK(again[7] == Approx(rows * columns * samples[7]));
}

TEST_CASE("a trace's transform outlasts the plans that are kept") {
  RealFft first(6);
  for (std::size_t length = 7; length < 60; ++length) CHECK(RealFft(length).bins().size() == length / 2 + 1);
  std::ranges::fill(first.samples(), 0.5);
  first.forward();
  CHECK(first.bins()[0] == 3.0);
}

TEST_CASE("a quantile is one of the known values") {
  const std::vector<double> values{4, NAN, 1, 3, 2};
  CHECK(median_of(values) == 3);
  CHECK(median_of(values, Between::lower) == 2);
  for (const Between between : {Between::upper, Between::lower}) {
    CHECK(quantile_of(values, 0, between) == 1);
    CHECK(quantile_of(values, 1, between) == 4);
    CHECK(std::isnan(median_of(std::vector<float>{NAN}, between)));
  }
}

TEST_CASE("a blurred point is a Gaussian, which ends at its reach and does not wrap round") {
  constexpr int columns = 7;
  std::vector<double> point(9 * columns);
  point[4 * columns + 6] = 1;
  const auto blurred = gaussian_sums(gaussian_sums(point, {columns, 1, 2, 100}), {9, columns, 1, 3});
  for (int node = 0; node < std::ssize(point); ++node) {
    const int x = node / columns - 4, y = node % columns - 6;
    CHECK(blurred[node] == Approx(std::abs(x) > 3 ? 0 : std::exp(-x * x / 2.0 - y * y / 8.0)));
  }
}

TEST_CASE("conjugate gradients solve a Hermitian system in as many steps as it has unknowns") {
  Random random(2, 0);
  const auto draw = [&] { return std::complex(random.normal(), random.normal()); };
  const Eigen::Matrix4cd root = Eigen::Matrix4cd::NullaryExpr(draw);
  const Eigen::Vector4cd x = Eigen::Vector4cd::NullaryExpr(draw);
  const auto times = [&](const Eigen::Vector4cd& v) -> Eigen::Vector4cd {
    return v + root.adjoint() * (root * v);
  };
  CHECK(conjugate_gradients(times(x), times, {4, 0}).isApprox(x, 1e-9));
  CHECK(conjugate_gradients(Eigen::Vector4cd::Zero().eval(), times, {4, 0}).isZero());
}

}  // namespace sdpinn::test
