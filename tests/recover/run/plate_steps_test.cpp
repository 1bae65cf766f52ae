#include "recover/run/plate_steps.hpp"

#include <catch2/catch.hpp>
#include <numeric>

namespace sdpinn {
namespace {

constexpr Grid stepped_grid{60, 50, 0};
constexpr BendingWave thick_plate{1.6, 2};

// `profile` is a function of the distance from a node near the middle.
Map radial_map(const std::function<double(double)>& profile) {
  Map map;
  for (int x = 0; x < stepped_grid.nx; ++x) {
    for (int y = 0; y < stepped_grid.ny; ++y) map.push_back(profile(std::hypot(x - 24, y - 30)));
  }
  return map;
}

double distance_between(const Map& a, const Map& b) {
  return std::sqrt(std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0, std::plus(),
                                         [](double x, double y) { return (x - y) * (x - y); }));
}

}  // namespace

TEST_CASE("a steep ramp in a plate becomes a step only where the equation fails") {
  const Map step = radial_map([](double r) { return r < 10 ? 2 : 3; });
  const Map ramp = radial_map([](double r) { return 2.5 + std::tanh((r - 10.5) / 2) / 2; });
  const Map pit = radial_map([](double r) { return 3 - std::exp(-r * r / 150); });
  const Map failing = radial_map([](double r) { return std::abs(r - 10) < 1 ? 0.15 : 0.01; });
  Map sigma(step.size(), 0.01);
  const auto sharpened = [&](Map c2, const Map& slack) {
    mend_steps(stepped_grid, thick_plate, slack, {}, c2, sigma);
    return c2;
  };
  CHECK(sharpened(pit, failing) == pit);
  CHECK(sharpened(ramp, Map(step.size(), 0.01)) == ramp);
  CHECK(sharpened(ramp, Map(step.size(), 0.15)) == ramp);
  CHECK(distance_between(sharpened(ramp, failing), step) < 0.7 * distance_between(ramp, step));
  CHECK(std::ranges::max(sigma) > 0.05);
}

}  // namespace sdpinn
