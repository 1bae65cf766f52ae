#include "common/features.hpp"

#include <catch2/catch.hpp>

#include "common/numerics/random.hpp"
#include "common/observation.hpp"
#include "common/signal/group_speed.hpp"

using namespace sdpinn;

namespace {

constexpr Grid plate_grid{60, 50, 0, 1e-3, 1e-3};

// Of the distance in millimetres from (24, 30).
Map round_map(const std::function<double(double)>& profile) {
  Map map;
  for (int x = 0; x < plate_grid.nx; ++x) {
    for (int y = 0; y < plate_grid.ny; ++y) map.push_back(profile(std::hypot(x - 24, y - 30)));
  }
  return map;
}

Recovery result_with(Map thickness, std::uint64_t seed) {
  Random random(seed);
  for (double& value : thickness) value += 2e-5 * random.normal();
  Recovery result;
  result.grid = plate_grid;
  result.quantity = "thickness";
  result.maps = {{"thickness", thickness}, {"c2", thickness}};
  result.sigma = {{"thickness", Map(thickness.size(), 1e-4)}, {"c2", Map(thickness.size(), 1e-4)}};
  result.units = {{"x", "m"}, {"thickness", "m"}};
  place_nodes({plate_grid, {}, {}, {}, {}}, result);
  return result;
}

}  // namespace

TEST_CASE("a hole is one feature, without the ring round it") {
  Recovery result =
      result_with(round_map([](double r) { return r < 9    ? 1.66e-3
                                                  : r < 11 ? 3.45e-3
                                                           : 3e-3; }), 1);
  const std::vector<Feature> features = find_features(result, 0);
  REQUIRE(features.size() == 1);
  CHECK(features[0].surroundings == Approx(3e-3).epsilon(0.01));
  CHECK(feature_in_words(features[0], result) == "thinned to 1.7 ± 0.1 mm over 249 mm², at (24, 30) mm");
  result.support = round_map([](double r) { return r < 12 ? 0 : 1; });
  CHECK(find_features(result, 0).empty());
}

TEST_CASE("a feature's value is that of its core, whatever its rim overshoots to") {
  const std::vector<Feature> features = find_features(
      result_with(round_map([](double r) { return r < 7   ? 2e-3
                                                  : r < 9 ? 1.6e-3
                                                          : 3e-3; }), 2), 0);
  REQUIRE(features.size() == 1);
  CHECK(features[0].value == Approx(2e-3).epsilon(0.01));
  CHECK(features[0].sigma > 2e-4);
  CHECK(features[0].bound == 0);
}

TEST_CASE("a feature of a few cells, or of half a wavelength, gives a bound") {
  const auto [radius, wavelength] = GENERATE(table<double, double>({{1.5, 1e-3}, {5, 20e-3}}));
  const Recovery result =
      result_with(round_map([edge = radius](double r) { return r < edge ? 2e-3 : 3e-3; }), 3);
  const std::vector<Feature> features = find_features(result, std::sqrt(3e-3) / wavelength);
  REQUIRE(features.size() == 1);
  CHECK(features[0].bound == -1);
  CHECK_THAT(feature_in_words(features[0], result), Catch::Contains("2.0 ± 0.1 mm or less"));
}

TEST_CASE("one node that stands out on a slight dent is no feature") {
  CHECK(find_features(
            result_with(round_map([](double r) { return r < 1   ? 2.5e-3
                                                        : r < 4 ? 2.7e-3
                                                                : 3e-3; }), 4), 0)
            .empty());
}

TEST_CASE("neither noise nor a slope is a feature") {
  for (std::uint64_t seed = 1; seed < 10; ++seed) {
    Map wedge(plate_grid.locations());
    for (std::size_t i = 0; i < wedge.size(); ++i)
      wedge[i] = 2e-3 + 1e-7 * static_cast<double>(i * (seed - 1));
    CHECK(find_features(result_with(wedge, seed), 0).empty());
  }
}

TEST_CASE("a bending wave's group speed is twice its phase speed") {
  DispersionCurve curve{{1, 1.2, 1.5, 2}, {}, {}}, narrow{{1, 1.01}, {1, 1}, {}};
  for (const double frequency : curve.frequency) curve.speed.push_back(std::sqrt(frequency));
  add_group_speed(curve);
  for (std::size_t k = 0; k < curve.speed.size(); ++k)
    CHECK(curve.group_speed.at(k) == Approx(2 * curve.speed[k]));
  add_group_speed(narrow);
  CHECK(narrow.group_speed.empty());
}
