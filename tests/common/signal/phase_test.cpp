#include <algorithm>

#include "common/signal/phase_signs.hpp"
#include "common/signal/unwrap.hpp"
#include "tests/common/samples.hpp"

namespace sdpinn::test {
namespace {

bool is_taken_for_phase(const Observation& observation) {
  ValueRange range;
  range.take(observation.u);
  const std::optional<double> turn = turn_filled_by(range);
  return turn && is_wrapped(observation, range, *turn, phase_coherence(observation, *turn));
}

// Two waves, of which the second may be absent. Every fourth runs along an axis, and so repeats its values.
Observation random_waves(Random& random, double wavenumber, int frames) {
  const double first = random.below(4) == 0 ? 0 : random.uniform(0, two_pi),
               second = random.uniform(0, two_pi);
  const double start = random.uniform(0, two_pi), weight = random.below(2) == 0 ? 0 : random.uniform();
  return sampled({28, 24, frames, 1, 1, two_pi / frames}, [&](double x, double y, double t) {
    const auto wave = [&](double angle) {
      return std::cos(wavenumber * (x * std::cos(angle) + y * std::sin(angle)) - t + start);
    };
    return (wave(first) + weight * wave(second)) / (1 + weight);
  });
}

}  // namespace

TEST_CASE("an ordinary field is not taken for a phase, even if it fills a turn exactly", "[slow]") {
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    Random random(seed);
    const double wavenumber = seed % 7 == 0 ? two_pi / (2 + random.below(5)) : random.uniform(0.1, 3.1);
    CAPTURE(wavenumber, seed);
    Observation field = random_waves(random, wavenumber, 4 << random.below(3));
    for (double& value : field.u) {
      if (seed % 5 == 1) value = std::clamp(9 * value, -1.0, 1.0);
      if (seed % 5 == 2) value = value > 0 ? 1 : -1;
      if (seed % 5 == 3) value = std::pow(value, 9);
    }
    add_noise(field, seed % 3 == 0 ? 0 : std::pow(10, random.uniform(-3, 0)), seed);
    const auto [low, high] = std::ranges::minmax(field.u);
    for (double& value : field.u) {
      const double share = (value - low) / (high - low);
      value = seed % 2 == 0 ? two_pi * (share - 0.5) : std::round(4095 * share);
    }
    CHECK(!is_taken_for_phase(field));
  }
}

TEST_CASE("a wrapped wave is recognised and comes back whole, whatever its static phase") {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Observation truth = random_waves(random, random.uniform(0.25, 0.45), 4 << random.below(2));
    const Grid grid = truth.grid;
    const double size = random.uniform(0.5, 3.5), slope = random.uniform(0.3, 2.5);
    for (double& value : truth.u) value *= size;
    Observation images = truth;
    add_noise(images, random.uniform(0, 0.15), seed);
    for (std::size_t i = 0; i < images.u.size(); ++i) {
      const std::size_t location = i / grid.nt;
      images.u[i] = std::remainder(images.u[i] + slope * std::sqrt(location * grid.ny), two_pi);
    }
    CHECK(is_taken_for_phase(images));
    CHECK(unwrap_phases(images, two_pi) == 0);
    double worst = 0;
    for (std::size_t i = 0; i < images.u.size(); ++i)
      worst = std::max(worst, std::abs(images.u[i] - truth.u[i]));
    CHECK(worst < 0.75);
  }
}

}  // namespace sdpinn::test
