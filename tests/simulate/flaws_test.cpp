#include <catch2/catch.hpp>
#include <numbers>
#include <numeric>

#include "tests/simulate/scenes.hpp"

namespace sdpinn::test {
namespace {

constexpr Grid sensor_grid{30, 28, 200, 0.1, 0.1, 0.02};
constexpr double tone = 4 * std::numbers::pi;  // eight whole periods

double passing_wave(double x, double y, double t) {
  return std::numbers::sqrt2 * std::cos(4 * x + 3 * y - tone * t);
}

Dataset unspoilt() { return {{sensor_grid, tabulate(sensor_grid, passing_wave), {}, {}, {}}, {}}; }

// What the flaw adds to a field whose standard deviation is 1.
Field errors_from(double Flaws::*flaw, double size, std::uint64_t seed = 1) {
  ObserveOptions options;
  options.flaws.*flaw = size;
  options.seed = seed;
  const Dataset clean = unspoilt();
  Field errors = observe(clean, options).observation.u;
  std::ranges::transform(errors, clean.observation.u, errors.begin(), std::minus());
  return errors;
}

double size_of(const Field& values) {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) / values.size());
}

}  // namespace

TEST_CASE("each flaw has the size that is asked for, and follows the seed") {
  const auto& [flaw, size, error] =
      GENERATE(table<double Flaws::*, double, double>({{&Flaws::gains, 0.1, 0.1},
                                                       {&Flaws::timing, 0.02, 0.02 * 2 * std::numbers::pi},
                                                       {&Flaws::misplaced, 0.2, 0.2 * 0.1 * 5},
                                                       {&Flaws::drift, 0.3, 0.3},
                                                       {&Flaws::hum, 0.2, 0.2},
                                                       {&Flaws::coloured, 0.4, 0.4}}));
  CAPTURE(size, error);
  const Field errors = errors_from(flaw, size);
  CHECK(size_of(errors) == Approx(error).epsilon(0.1));
  CHECK((errors == errors_from(flaw, size)));
  CHECK((errors != errors_from(flaw, size, 2)));
}

TEST_CASE("spikes, faulty traces and clipping touch their share of the samples") {
  const auto share = [](const Field& errors) {
    return 1.0 * std::ranges::count_if(errors, [](double error) { return error != 0; }) / errors.size();
  };
  CHECK(share(errors_from(&Flaws::spikes, 0.01)) == Approx(0.01).epsilon(0.1));
  CHECK(share(errors_from(&Flaws::faulty, 0.2)) == Approx(0.2).epsilon(0.2));
  CHECK(share(errors_from(&Flaws::clip, 0.5)) == Approx(2.0 / 3).epsilon(0.02));
}

TEST_CASE("all sensors share a hum, and drift is smoother than coloured noise") {
  const Field hum = errors_from(&Flaws::hum, 0.2);
  CHECK(hum[17] == Approx(hum[sensor_grid.sample(9, 9, 17)]));
  const auto roughness = [](Field errors) {
    std::adjacent_difference(errors.begin(), errors.end(), errors.begin());
    return size_of(errors);
  };
  CHECK(roughness(errors_from(&Flaws::drift, 1)) < 0.4 * roughness(errors_from(&Flaws::coloured, 1)));
}

TEST_CASE("scattered sensors read the field where they are") {
  ObserveOptions options;
  options.scatter = 50;
  const Observation scattered = observe(unspoilt(), options).observation;
  REQUIRE(scattered.positions.size() == 50);
  for (int sensor = 0; const auto& [x, y] : scattered.positions)
    CHECK(scattered.u[sensor++ * sensor_grid.nt + 5] == Approx(passing_wave(x, y, 0.1)).margin(1e-4));
}

}  // namespace sdpinn::test
