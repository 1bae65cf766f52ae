#include <catch2/catch.hpp>
#include <numbers>
#include <span>

#include "common/numerics/random.hpp"
#include "sdpinn/baselines.hpp"

namespace sdpinn::test {
namespace {

using Wave = std::function<std::complex<double>(double x, double y, double omega)>;
constexpr Grid scan{36, 30, 120, 0.1, 0.11, 0.03};

// A burst round 11 radians per unit of time, with 2% noise.
Observation noisy_burst(const Grid& grid, const Wave& wave, double measured = 1) {
  Observation observation{grid, Field(grid.samples()), {}, {}, {}};
  Random random(1);
  for (int location = 0; location < grid.nx * grid.ny; ++location) {
    const int x = location / grid.ny, y = location % grid.ny;
    const auto trace = std::span(observation.u).subspan(grid.sample(x, y, 0), grid.nt);
    const double gap = random.uniform() < measured ? 0 : NAN;
    for (double& value : trace) value = gap + 0.01 * random.normal();
    for (int k = -6; k <= 6; ++k) {
      const double omega = 11 + 0.9 * k;
      const auto amplitude = 0.2 * std::exp(-k * k / 12.0) * wave(x * grid.dx, y * grid.dy, omega);
      for (int t = 0; t < grid.nt; ++t)
        trace[t] += (amplitude * std::polar(1.0, omega * (0.7 - t * grid.dt))).real();
    }
  }
  return observation;
}

std::complex<double> oblique(double x, double y, std::complex<double> wavenumber) {
  return std::exp(std::complex(0.0, 1.0) * wavenumber * (0.8 * x + 0.6 * y));
}

double error_of_speed(const Recovery& recovery, double speed) {
  double squares = 0;
  for (const double c2 : recovery.maps.at("c2")) squares += std::pow(std::sqrt(c2) / speed - 1, 2);
  return std::sqrt(squares / static_cast<double>(recovery.grid.locations()));
}

LocalOptions each_estimator() {
  LocalOptions options;
  options.estimator = GENERATE("helmholtz", "wavenumber");
  UNSCOPED_INFO(options.estimator);
  return options;
}

}  // namespace

TEST_CASE("the local estimates give a whole map of a plane wave's speed, through gaps and on a line") {
  const LocalOptions options = each_estimator();
  const Wave wave = [](double x, double y, double omega) { return oblique(x, y, omega / 1.5); };
  CHECK(error_of_speed(baseline_local(noisy_burst(scan, wave), options), 1.5) < 0.01);
  CHECK(error_of_speed(baseline_local(noisy_burst(scan, wave, 0.5), options), 1.5) < 0.015);
  CHECK(error_of_speed(baseline_local(noisy_burst({40, 1, 120, 0.1, 1, 0.03}, wave), options), 1.5 / 0.8) <
        0.01);
}

TEST_CASE("the local estimates follow a speed that changes") {
  // The phase of a wave in the speed 1.2 + x / 5, with the amplitude that keeps it a solution.
  const Recovery recovery = baseline_local(
      noisy_burst(scan, [](double x, double,
                           double omega) { return std::pow(1.2 + x / 5, std::complex(0.5, 5 * omega)); }),
      each_estimator());
  for (int x = 5; x < scan.nx - 5; ++x)
    CHECK(std::sqrt(recovery.maps.at("c2")[scan.location(x, 15)]) ==
          Approx(1.2 + x * scan.dx / 5).epsilon(0.02));
}

TEST_CASE("the local estimates correct for dispersion and filter out a second mode") {
  LocalOptions options = each_estimator();
  options.frequency = 2;
  const Recovery recovery = baseline_local(noisy_burst(scan,
                                                       [](double x, double y, double omega) {
                                                         return oblique(x, y, std::sqrt(11 * omega) / 1.2) +
                                                                0.4 * oblique(x, y, omega / 3.5);
                                                       }),
                                           options);
  CHECK(error_of_speed(recovery, 1.2 * std::sqrt(4 * std::numbers::pi / 11)) < 0.04);
}

TEST_CASE(
    "a complex frame in either sign convention gives the speed, and by Helmholtz's equation the damping") {
  LocalOptions options = each_estimator();
  Observation observation{{scan.nx, scan.ny, 0, scan.dx, scan.dy}, {}, {}, {}, {}};
  Phasor& phasor = observation.phasors.emplace_back();
  const bool is_conjugate = GENERATE(false, true);
  for (int x = 0; x < scan.nx; ++x) {
    for (int y = 0; y < scan.ny; ++y) {
      const auto u = oblique(x * scan.dx, y * scan.dy, std::sqrt(std::complex(121.0, 11 * 0.8)) / 1.5);
      phasor.u.push_back(is_conjugate ? std::conj(u) : u);
    }
  }
  CHECK_THROWS_WITH(baseline_local(observation, options), Catch::Contains("--frequency"));
  options.frequency = 11 / (2 * std::numbers::pi);
  const Recovery recovery = baseline_local(observation, options);
  CHECK(error_of_speed(recovery, 1.5) < 0.01);
  if (options.estimator == "helmholtz") CHECK(recovery.maps.at("alpha")[500] == Approx(0.8).epsilon(0.03));
}

}  // namespace sdpinn::test
