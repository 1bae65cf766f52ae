#include "recover/waveform/edges.hpp"

#include <catch2/catch.hpp>

namespace sdpinn::test {
namespace {

constexpr int side = 28, samples_in_cell = 16;
constexpr float slow = 1.5F, fast = 3.25F;

template <class IsSlow>
Matrix at_nodes(const IsSlow& is_slow) {
  return Matrix::NullaryExpr(side, side,
                             [&](Eigen::Index x, Eigen::Index y) { return is_slow(x, y) ? slow : fast; });
}

// As a wave feels it.
template <class IsSlow>
Matrix over_cells(const IsSlow& is_slow) {
  Matrix slowness = Matrix::Zero(side, side);
  for (int i = 0; i < samples_in_cell; ++i) {
    for (int j = 0; j < samples_in_cell; ++j) {
      slowness +=
          at_nodes([&](double x, double y) {
            return is_slow(x + (i + 0.5) / samples_in_cell - 0.5, y + (j + 0.5) / samples_in_cell - 0.5);
          }).cwiseInverse();
    }
  }
  return slowness.cwiseInverse() * (samples_in_cell * samples_in_cell);
}

std::pair<Matrix, Matrix> sharpened(Matrix map) {
  Matrix sigma = Matrix::Constant(side, side, 0.01F);
  const Edges edges(map, map);
  edges.sharpen(Matrix::Constant(side, side, NAN), edges.width(), map, sigma);
  return {map, sigma};
}

}  // namespace

TEST_CASE("the cell means of a disc give back the side that each node is on, or say that it is in doubt") {
  Random random(GENERATE(1, 2, 3, 4, 5));
  const double x0 = random.uniform(12, 15), y0 = random.uniform(12, 15), radius = random.uniform(5, 9);
  const auto is_slow = [&](double x, double y) { return std::hypot(x - x0, y - y0) < radius; };
  const Matrix truth = at_nodes(is_slow), blurred = over_cells(is_slow);
  const auto [map, sigma] = sharpened(blurred);
  CHECK((map - truth).norm() < 0.7 * (blurred - truth).norm());
  CHECK(((map - truth).cwiseAbs().array() > 3 * sigma.array()).count() <= 1);
}

TEST_CASE("an edge's width is measured, and one that is wider than a cell is not snapped to a step") {
  const double width = GENERATE(0.35, 0.5);
  const Matrix map = Matrix::NullaryExpr(side, side, [&](Eigen::Index x, Eigen::Index y) {
    // A cell blurs it further.
    const double inside =
        std::erfc((std::hypot(x - 13.3, y - 14.1) - 7) / (std::sqrt(2) * std::hypot(width, 0.29))) / 2;
    return static_cast<float>(1 / (inside / slow + (1 - inside) / fast));
  });
  CHECK(Edges(map, map).width() == Approx(width).margin(0.1));
  CHECK(sharpened(map).first == map);
}

TEST_CASE("a step at the level of rounding is no edge") {
  Matrix map = Matrix::Ones(16, 16);
  map.topRows(8).array() += 1e-6F;
  CHECK(Edges(map, map).empty());
  map.topRows(8).array() += 0.01F;
  CHECK_FALSE(Edges(map, map).empty());
  CHECK(Edges(map, map).band().weight.allFinite());
}

TEST_CASE("a block keeps its corners, and a smooth map is left alone") {
  const Matrix block =
      at_nodes([](double x, double y) { return x > 6.5 && x < 17.5 && y > 9.5 && y < 20.5; });
  CHECK((sharpened(block).first - block).cwiseAbs().maxCoeff() < 0.01);
  const Matrix smooth = Matrix::NullaryExpr(side, side, [](Eigen::Index x, Eigen::Index y) {
    return static_cast<float>(2.5 + std::sin(0.4 * x) * std::cos(0.3 * y));
  });
  CHECK(sharpened(smooth).first == smooth);
}

}  // namespace sdpinn::test
