#include "simulate/scene/media.hpp"

#include <catch2/catch.hpp>

#include "tests/simulate/scenes.hpp"

namespace sdpinn::test {
namespace {

const Grid map_grid{20, 15, 1, 0.1, 0.2, 1};

Map sample(const Medium& parts, std::uint64_t seed = 1,
           const SamplePoints& lattice = output_nodes(map_grid)) {
  Scene scene;
  scene.grid = map_grid;
  scene.seed = seed;
  scene.media["c2"] = parts;
  return sample_medium(scene, "c2", lattice);
}

// By Gaussian elimination with full pivoting.
int rank_of(Map map) {
  for (int rank = 0;; ++rank) {
    const std::size_t pivot =
        std::ranges::max_element(map, {}, [](double value) { return std::abs(value); }) - map.begin();
    if (std::abs(map[pivot]) < 1e-10) return rank;
    const Map before = map;
    for (std::size_t i = 0; i < map.size(); ++i) {
      map[i] -= before[i - i % map_grid.ny + pivot % map_grid.ny] *
                before[pivot - pivot % map_grid.ny + i % map_grid.ny] / before[pivot];
    }
  }
}

TEST_CASE("A smooth medium has the rank and the range that were asked for") {
  const int rank = GENERATE(1, 2, 3, 5);
  const Map map = sample({medium::Smooth{1.25, 4, rank}}, GENERATE(1, 2, 3));
  CHECK(rank_of(map) == rank);
  CHECK(std::ranges::min(map) == Approx(1.25));
  CHECK(std::ranges::max(map) == Approx(4));
}

TEST_CASE("A rough medium has no low rank") { CHECK(rank_of(sample({medium::Rough{1, 4}})) > 10); }

TEST_CASE("A random medium is one function on every lattice, and another for another seed") {
  const medium::Part part = GENERATE(medium::Part{medium::Smooth{1, 4}}, medium::Smooth{1, 4, 1},
                                     medium::Rough{1, 4}, medium::Layers{{1, 2, 3}, {}, 10, 0.2});
  const Map nodes = sample({part});
  const Map other = sample({part}, 1, {{-3, 6, 6.5}, {4, 4.5, 99}});
  CHECK(other[3] == nodes[map_grid.location(6, 4)]);
  CHECK(other[2] == nodes[map_grid.location(0, 14)]);
  CHECK(sample({part}, 2) != nodes);
}

TEST_CASE("Blocks and inclusions are painted in order, their edges included") {
  const Map map = sample(
      {medium::Constant{1}, medium::Block{{0.3, 0.7}, {0.6, 1.2}, 2}, medium::Inclusion{0.7, 1.2, 0.2, 3}});
  CHECK(std::ranges::count(map, 3) == 7);
  CHECK(std::ranges::count(map, 2) == 5 * 4 - 4);
  CHECK(map[map_grid.location(3, 3)] == 2);
  CHECK(map[map_grid.location(9, 6)] == 3);
}

TEST_CASE("Layers dip about the middle of the y axis") {
  const Map map = sample({medium::Layers{{1, 2}, {0.95}, 45}});
  for (const auto& [column, last_of_first] : {std::pair{7, 9}, {8, 11}, {4, 3}}) {
    CHECK(map[map_grid.location(last_of_first, column)] == 1);
    CHECK(map[map_grid.location(last_of_first + 1, column)] == 2);
  }
}

TEST_CASE("A stored map is interpolated between its nodes") {
  const Map ramp = tabulate(map_grid, [](double x, double y, double) { return 10 * x + 500 * y; });
  CHECK(sample({medium::Sampled{ramp}}) == ramp);
  CHECK(sample({medium::Sampled{ramp}}, 1, {{2.25}, {3.75}})[0] == Approx(377.25));
  CHECK(sample({medium::Sampled{ramp, true}}, 1, {{2.25}, {3.75}})[0] == Approx(402));
}

}  // namespace
}  // namespace sdpinn::test
