// The choice among a great many recordings.
#include "recover/slices/recordings.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>

#include "common/observation.hpp"

namespace sdpinn::test {
namespace {

// Shot r has the value r at `spread` sensors, from sensor r * roll on, and NaN elsewhere.
Observation numbered_shots(int count, int spread, int roll) {
  constexpr int frames = 8;
  Observation shots;
  shots.grid = {spread + (count - 1) * roll, 1, frames, 1, 1, 1};
  for (int r = 0; r < count; ++r) {
    Field u(shots.grid.locations() * frames, NAN);
    std::fill_n(u.begin() + std::ptrdiff_t{r} * roll * frames, spread * frames, r);
    (r == 0 ? shots.u : shots.more_recordings.emplace_back()) = std::move(u);
  }
  return shots;
}

std::vector<double> numbers_of(const std::optional<Observation>& shots) {
  std::vector<double> numbers;
  if (!shots) return numbers;
  for (const Field* u : recordings_of(*shots))
    numbers.push_back(*std::ranges::find_if(*u, [](double value) { return !std::isnan(value); }));
  return numbers;
}

TEST_CASE("of too many recordings an even spread is fitted, with all of each one's components") {
  Observation shots = numbered_shots(22, 6, 0);
  CHECK_FALSE(with_fewer_recordings(shots, 22));
  CHECK(numbers_of(with_fewer_recordings(shots, 4)) == std::vector<double>{0, 7, 14, 21});
  shots.components = 2;
  CHECK(numbers_of(with_fewer_recordings(shots, 3)) == std::vector<double>{0, 1, 10, 11, 20, 21});
}

TEST_CASE("a rolling line keeps enough shots to measure all of its length") {
  CHECK(numbers_of(with_fewer_recordings(numbered_shots(20, 8, 1), 2)) ==
        std::vector<double>{0, 5, 10, 15, 19});
}

}  // namespace
}  // namespace sdpinn::test
