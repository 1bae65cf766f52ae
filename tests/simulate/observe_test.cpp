#include <catch2/catch.hpp>
#include <set>

#include "common/numerics/random.hpp"
#include "sdpinn/files.hpp"
#include "tests/simulate/scenes.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {
namespace {

using Places = std::set<std::pair<int, int>>;

Dataset field(int nx, int ny, int nt = 8) {
  const Grid grid{nx, ny, nt, 0.1, 0.2, 0.3};
  Dataset dataset;
  dataset.observation.grid = grid;
  dataset.observation.u =
      tabulate(grid, [](double x, double y, double t) { return 7 + std::sin(3 * x + y - t); });
  dataset.truth["c2"] = tabulate({nx, ny, 1}, [](double x, double y, double) { return 1 + x + 100 * y; });
  return dataset;
}

Places finite_places(const Grid& grid, const std::vector<double>& values) {
  Places places;
  for (std::size_t i = 0; i < grid.locations(); ++i) {
    if (std::isfinite(values[i * (values.size() / grid.locations())]))
      places.emplace(i / grid.ny, i % grid.ny);
  }
  return places;
}

Places measured(const Dataset& dataset) {
  return finite_places(dataset.observation.grid, dataset.observation.u);
}

Places given(const std::string& pattern, int nx = 30, int ny = 30) {
  const Observation observation = observe(field(nx, ny, 1), {0, 1, pattern, {}, 1}).observation;
  return finite_places(observation.grid, observation.given.at("c2"));
}

std::pair<std::size_t, std::size_t> rows_and_columns(const Places& places) {
  std::set<int> rows, columns;
  for (const auto& [x, y] : places) rows.insert(x), columns.insert(y);
  return {rows.size(), columns.size()};
}

TEST_CASE("The patterns are the paper's on its grid") {
  const Places rbd = given("rbd");
  CHECK(rbd.size() == 88);
  CHECK(std::ranges::all_of(
      rbd, [](auto at) { return at.first == 29 || at.second == 29 || at.first == at.second; }));
  CHECK(given("edges").size() == 116);
  for (const char* pattern : {"diagonal", "grid", "random"}) CHECK(given(pattern).size() == 30);
  CHECK(rows_and_columns(given("diagonal")) == std::pair<std::size_t, std::size_t>{30, 30});
  CHECK(rows_and_columns(given("grid")) == std::pair<std::size_t, std::size_t>{5, 6});
  CHECK(observe(field(30, 30), {}).observation.given.empty());
}

TEST_CASE("The patterns keep their sense on any grid") {
  Random random(5);
  for (int trial = 0; trial < 25; ++trial) {
    const std::size_t nx = 2 + random.below(40), ny = 2 + random.below(40), longer = std::max(nx, ny);
    CAPTURE(nx, ny);
    CHECK(rows_and_columns(given("diagonal", nx, ny)) == std::pair{nx, ny});
    CHECK(given("edges", nx, ny).size() == 2 * (nx + ny) - 4);
    CHECK(given("random", nx, ny).size() == longer);
    CHECK(given("grid", nx, ny).size() == Approx(longer).epsilon(0.34));
  }
  CHECK(given("edges", 100, 1) == Places{{0, 0}, {99, 0}});
  for (const char* pattern : {"rbd", "diagonal", "grid", "random"})
    CHECK(given(pattern, 100, 1).size() == 10);
}

TEST_CASE("The share measured applies to the locations without given values, and holes to all") {
  const Dataset whole = field(30, 30);
  const Dataset half = observe(whole, {0, 0.5, "rbd", {}, 1});
  CHECK(measured(half).size() == 88 + 406);
  CHECK(std::ranges::includes(measured(half), given("rbd")));
  CHECK(std::ranges::includes(measured(half), measured(observe(whole, {0.1, 0.2, "rbd", {}, 1}))));
  CHECK(half.observation.given.at("c2")[31] == whole.truth.at("c2")[31]);

  const Dataset holed = observe(whole, {0, 1, "rbd", {"2:10,4:7", "29:30, 0:1"}, 1});
  CHECK(measured(holed).size() == 900 - 24 - 1);
  CHECK_FALSE(measured(holed).contains({9, 4}));
  CHECK(measured(holed).contains({4, 9}));
  CHECK(std::isfinite(holed.observation.given.at("c2")[5 * 30 + 5]));
  CHECK(measured(observe(field(50, 1), {0, 1, "none", {"10:20"}, 1})).size() == 40);
}

TEST_CASE("Noise is a share of the field's standard deviation") {
  const Dataset clean = field(20, 15, 210);
  const Field noisy = observe(clean, {0.2, 1, "none", {}, 3}).observation.u;
  double squares = 0;
  for (std::size_t i = 0; i < noisy.size(); ++i) squares += std::pow(noisy[i] - clean.observation.u[i], 2);
  CHECK(std::sqrt(squares / noisy.size()) == Approx(0.2 / std::sqrt(2)).epsilon(0.01));
}

TEST_CASE("Observations that cannot be made are refused") {
  Dataset dataset = field(12, 9);
  for (const char* hole : {"2:4", "2:4,5:10", "4:2,1:3", "-1:2,1:3", "a", "1:2,1:2x", ""}) {
    CHECK_THROWS_WITH(observe(dataset, {0, 1, "none", {hole}, 1}), Catch::Contains("within 0:12,0:9"));
  }
  CHECK_THROWS_WITH(observe(dataset, {0, 50, "none", {}, 1}), Catch::Contains("measured"));
  CHECK_THROWS_WITH(observe(dataset, {0, 0, "none", {}, 1}), Catch::Contains("no location is left"));
  dataset.truth.clear();
  CHECK_THROWS_WITH(observe(dataset, {0, 1, "rbd", {}, 1}), Catch::Contains("needs true maps"));
}

TEST_CASE("sdpinn-observe writes the same file for the same seed") {
  const ScratchFolder folder;
  write_dataset(folder / "field.h5", field(12, 9, 40));
  const auto bytes = [&](const char* seed) {
    REQUIRE(run_program("sdpinn-observe",
                        {folder / "field.h5", "--noise", "0.1", "--measured", "0.5", "--given", "random",
                         "--hole", "1:3,2:5", "--seed", seed, "-o", folder / "obs.h5"})
                .status == 0);
    return read_bytes(folder / "obs.h5");
  };
  const std::string first = bytes("1");
  CHECK((bytes("1") == first));
  CHECK((bytes("2") != first));
}

}  // namespace
}  // namespace sdpinn::test
