#include <catch2/catch.hpp>

#include "recover/run/estimate_blend.hpp"
#include "recover/run/region_stages.hpp"

namespace sdpinn::test {
namespace {

Estimate level_estimate(const Tile& tile, double c2, double sigma_of_c2, double sigma_of_damping) {
  const auto level = [&](double value) { return Map(tile.nodes(), value); };
  return {{{"c2", level(c2)}, {"damping", level(1)}},
          {{"c2", level(sigma_of_c2)}, {"damping", level(sigma_of_damping)}},
          level(c2)};
}

}  // namespace

TEST_CASE("a tile counts by its sigma of c2, whatever the maps are called, and disagreement adds to sigma") {
  Equation equation = load_equation("wave");
  equation.terms[0].name = "damping";
  const std::vector<Tile> tiles = split_into_tiles(28, 1, 16, 16);
  REQUIRE(tiles.size() == 2);
  EstimateBlend blend({28, 1, 1}, equation);
  blend.add(tiles[0], level_estimate(tiles[0], 2, 0.01, 10));
  blend.add(tiles[1], level_estimate(tiles[1], 3, 1, 0.001));
  const Estimate whole = std::move(blend).finish();
  CHECK(whole.maps.at("c2")[14] == Approx(2).margin(0.01));
  CHECK(whole.u[14] == Approx(2).margin(0.01));
  CHECK(whole.sigma.at("c2")[14] > 0.015);
  CHECK(whole.maps.at("c2").back() == Approx(3).margin(0.01));
}

TEST_CASE(
    "tiles that differ a little in their level leave no step, and those that agree come back as they are") {
  const std::vector<Tile> tiles = split_into_tiles(28, 1, 16, 16);
  const double offset = GENERATE(0.0, 0.004);
  Blend blend(28, 1, 0);
  for (int k = 0; k < 2; ++k) {
    const Eigen::RowVectorXd ramp =
        Eigen::RowVectorXd::LinSpaced(16, tiles[k].x.first, tiles[k].x.first + 15);
    blend.add(tiles[k], {ramp.array() + k * offset, {}, {}});
  }
  const Dense<double> map = std::move(blend).finish(Eigen::VectorXd::Ones(1)).maps;
  for (int x = 1; x < 28; ++x) CHECK(map(x) - map(x - 1) == Approx(1).margin(offset / 6 + 1e-12));
}

TEST_CASE("a step that is within the tiles' sigma is a seam, however large it is") {
  const std::vector<Tile> tiles = split_into_tiles(28, 1, 16, 16);
  constexpr double offset = 0.04;
  Blend blend(28, 1, 0);
  for (int k = 0; k < 2; ++k)
    blend.add(tiles[k],
              {Dense<double>::Constant(1, 16, k * offset), Dense<double>::Constant(1, 16, offset), {}});
  const Dense<double> map = std::move(blend).finish(Eigen::VectorXd::Ones(1)).maps;
  for (int x = 1; x < 28; ++x) CHECK(std::abs(map(x) - map(x - 1)) < offset / 6);
}

TEST_CASE("a tile is disputed if most of its overlap lies far beyond sigma, and not for one misplaced edge") {
  const std::vector<Tile> tiles = split_into_tiles(26, 1, 16, 16);
  const auto disputed_with = [&](double offset, int nodes) {
    Blend blend(26, 1, 0);
    Patch patch{Dense<double>::Zero(1, 16), Dense<double>::Constant(1, 16, 0.01), {}};
    blend.add(tiles[0], patch);
    patch.maps.leftCols(nodes).setConstant(offset);
    blend.add(tiles[1], patch);
    return blend.disputed_tiles().size();
  };
  CHECK(disputed_with(0.05, 16) == 1);
  CHECK(disputed_with(0.04, 16) == 0);
  CHECK(disputed_with(0.5, 2) == 0);
}

TEST_CASE("a fit without a value at most locations is not the surer one") {
  CHECK(sigma_ratio({1, 2, 3}, {4, 4, 4}) == 0.5);
  CHECK(sigma_ratio({1, NAN, NAN}, {4, 4, 4}) > 1);
  CHECK(sigma_ratio({9, 9, 9}, {NAN, 1, NAN}) < 1);
}

}  // namespace sdpinn::test
