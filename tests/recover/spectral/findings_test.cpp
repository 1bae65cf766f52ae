// The spectral fit on closed forms that depart from the plain equation in one way each.
#include <catch2/catch.hpp>

#include "tests/recover/closed_forms.hpp"

namespace sdpinn::test {
namespace {

using Catch::Contains;
using Complex = std::complex<double>;
constexpr double two_pi = 2 * std::numbers::pi, speed = 1.5;
constexpr Grid scan_grid{20, 18, 120, 0.1, 0.11, 0.03}, line_grid{50, 1, 120, 0.08, 1, 0.03};

// A burst round 1.75 cycles per unit of time, as a sum of steady waves `wave`(x, y, omega).
Observation burst(const Grid& grid, const std::function<Complex(double, double, double)>& wave) {
  Observation observation{grid, Field(grid.samples()), {}, {}, {}};
  for (int k = -8; k <= 8; ++k) {
    const double omega = 11 + 0.9 * k, size = 0.2 * std::exp(-k * k / 18.0);
    for (int x = 0; x < grid.nx; ++x) {
      for (int y = 0; y < grid.ny; ++y) {
        const Complex amplitude = size * wave(x * grid.dx, y * grid.dy, omega);
        for (int t = 0; t < grid.nt; ++t)
          observation.u[grid.sample(x, y, t)] +=
              (amplitude * std::polar(1.0, omega * (1 - t * grid.dt))).real();
      }
    }
  }
  return observation;
}

Complex from_outside(double x, double y, double wavenumber) {
  return 3.0 * hankel(wavenumber * std::hypot(x + 0.7, y - 0.4));
}

Observation plain_burst() {
  return burst(scan_grid, [](double x, double y, double omega) { return from_outside(x, y, omega / speed); });
}

Observation with_phasor(const Grid& grid, double frequency, const std::function<Complex(double, double)>& u) {
  Observation observation{{grid.nx, grid.ny, 0, grid.dx, grid.dy}, {}, {}, {}, {}};
  Phasor& phasor = observation.phasors.emplace_back(Phasor{frequency, {}});
  Random random(3);
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y)
      phasor.u.push_back(u(x * grid.dx, y * grid.dy) + 0.003 * Complex(random.normal(), random.normal()));
  }
  return observation;
}

Recovery fit(const Observation& observation, RecoverOptions options = {}) {
  options.method = "spectral";
  options.threads = 1;
  return recover(observation.u.empty() ? observation : degraded(observation, 0.01, 1), options);
}

double speed_error(const Recovery& recovery, double truth = speed) {
  return rms_error(recovery.maps.at("c2"), truth * truth) / (2 * truth * truth);
}

}  // namespace

TEST_CASE("on plain data the spectral fit finds one speed within its error bar, and nothing else") {
  const Recovery recovery = fit(degraded(plain_burst(), 0, GENERATE(1.0, 0.4)));
  CHECK(speed_error(recovery) < 0.003);
  CHECK(recovery.status == Status::explained);
  CHECK(recovery.warnings.empty());
  for (const char* finding : {"dispersion", "form", "sensors' gains", "other modes", "sources", "spikes"})
    CHECK_FALSE(recovery.findings.contains(finding));
  const std::string uniform = recovery.findings.at("uniform speed");
  CHECK(std::stod(uniform) == Approx(speed).margin(3 * std::stod(uniform.substr(uniform.find("+-") + 2))));
}

TEST_CASE("a plate's dispersion is found, and the maps hold at the frequency that is asked for") {
  const auto wavenumber = [](double omega) { return std::sqrt(11 * omega) / speed; };
  RecoverOptions options;
  options.frequency = 2.2;
  const Recovery recovery =
      fit(burst(scan_grid,
                [&](double x, double y, double omega) { return from_outside(x, y, wavenumber(omega)); }),
          options);
  CHECK(speed_error(recovery, two_pi * 2.2 / wavenumber(two_pi * 2.2)) < 0.005);
  CHECK_THAT(recovery.verdict, Contains("f^0.50") || Contains("f^0.49") || Contains("f^0.51"));
  const DispersionCurve& curve = recovery.dispersion;
  REQUIRE(curve.frequency.size() > 4);
  for (std::size_t k = 0; k < curve.frequency.size(); ++k) {
    const double omega = two_pi * curve.frequency[k];
    CHECK(curve.speed[k] == Approx(omega / wavenumber(omega)).margin(4 * curve.sigma[k]));
  }
}

TEST_CASE("each sensor's gain is found, and faulty sensors and spikes do no harm") {
  Observation observation = plain_burst();
  Random random(4);
  Map gains;
  for (std::size_t sensor = 0; sensor < scan_grid.locations(); ++sensor) {
    gains.push_back(std::exp(0.15 * random.normal()));
    for (int t = 0; t < scan_grid.nt; ++t) {
      double& value = observation.u[sensor * scan_grid.nt + t];
      value = sensor % 50 == 7 ? 0.3 * random.normal()
                               : value * gains.back() + (random.uniform() < 0.002 ? 3 : 0);
    }
  }
  const Recovery recovery = fit(observation);
  CHECK(speed_error(recovery) < 0.005);
  CHECK_THAT(recovery.verdict, Contains("gains") && Contains("faulty") && Contains("spikes"));
  Map misses;
  for (std::size_t sensor = 0; sensor < gains.size(); ++sensor) {
    if (sensor % 50 == 7) CHECK(recovery.sensors.at("faulty")[sensor] == 1);
    if (sensor % 50 != 7) misses.push_back(recovery.sensors.at("gain")[sensor] / gains[sensor]);
  }
  CHECK(rms_error(misses, 1) < 0.04);
  CHECK(std::ranges::count(recovery.sensors.at("faulty"), 1.0) <
        14);  // eight, and a few whose spikes were bridged
}

TEST_CASE("each sensor's delay is found") {
  Random random(5);
  std::map<std::pair<double, double>, double> delays;
  const Recovery recovery = fit(burst(scan_grid, [&](double x, double y, double omega) {
    const double delay = delays.try_emplace({x, y}, 0.012 * random.normal()).first->second;
    return from_outside(x, y, omega / speed) * std::polar(1.0, omega * delay);
  }));
  CHECK(speed_error(recovery) < 0.01);
  Map misses = recovery.sensors.at("delay");
  for (std::size_t sensor = 0; const auto& [place, delay] : delays) misses[sensor++] -= delay;
  CHECK(rms_error(misses, 0) < 0.004);
}

TEST_CASE("a second mode is removed, also under unequal gains", "[slow]") {
  const double gains = GENERATE(0.0, 0.1);
  Observation observation = burst(scan_grid, [](double x, double y, double omega) {
    return from_outside(x, y, omega / speed) + 0.3 * from_outside(x, y, omega / (2.3 * speed));
  });
  Random random(5);
  for (std::size_t sensor = 0; sensor < scan_grid.locations(); ++sensor) {
    const double gain = std::exp(gains * random.normal());
    for (int t = 0; t < scan_grid.nt; ++t) observation.u[sensor * scan_grid.nt + t] *= gain;
  }
  const Recovery recovery = fit(observation);
  CHECK(speed_error(recovery) < 0.01);
  CHECK_THAT(recovery.verdict, Contains("a second mode was removed"));
  // The model error that the mode needed at first must not go on to absorb the noise.
  CHECK(std::stod(recovery.findings.at("slack")) < 1);
}

TEST_CASE("a source inside is named, on a plane and on a line") {
  const Grid grid = GENERATE(Grid(scan_grid), Grid(line_grid));
  const Recovery recovery = fit(burst(grid, [&](double x, double y, double omega) {
    if (grid.is_line()) return std::polar(1.0, omega / speed * std::abs(x - 12 * grid.dx));
    return hankel(omega / speed * std::max(std::hypot(x - 12 * grid.dx, y - 7 * grid.dy), 0.03));
  }));
  CHECK(speed_error(recovery) < 0.01);
  CHECK_THAT(recovery.verdict, Contains(grid.is_line() ? "source near node 12" : "source near (12, 7)"));
}

TEST_CASE("anisotropy is suggested, and fitted when asked for", "[slow]") {
  const double stretch = std::pow(1.6, 0.25), cosine = std::cos(0.5), sine = std::sin(0.5);
  const Observation observation = burst(scan_grid, [&](double x, double y, double omega) {
    const double along = (cosine * x + sine * y) / stretch, across = (cosine * y - sine * x) * stretch;
    return from_outside(along, across, omega / speed) + from_outside(across + 1.2, along, omega / speed);
  });
  const Recovery plain = fit(observation);
  CHECK_THAT(plain.warnings.at(0), Contains("--anisotropic"));
  CHECK(plain.status != Status::explained);
  RecoverOptions options;
  options.anisotropic = true;
  const Recovery recovery = fit(observation, options);
  CHECK(speed_error(recovery) < 0.005);
  CHECK(std::stod(recovery.findings.at("anisotropy ratio")) == Approx(1.6).epsilon(0.02));
  CHECK(std::stod(recovery.findings.at("anisotropy angle")) == Approx(0.5).margin(0.02));
}

TEST_CASE("divergence form is told from the Laplacian") {
  // With c = 1 + x / 4, both forms are solved by powers of c.
  const double form = GENERATE(0, 1);
  RecoverOptions lossless;
  lossless.equation = "lossless-wave";
  const Recovery recovery =
      fit(burst(line_grid,
                [&](double x, double, double omega) {
                  return std::pow(1 + x / 4, Complex(0.5 - form, std::sqrt(16 * omega * omega - 0.25)));
                }),
          lossless);
  CHECK(recovery.findings.contains("form") == (form == 1));
  for (int x = 0; x < line_grid.nx; ++x)
    CHECK(std::sqrt(recovery.maps.at("c2")[x]) == Approx(1 + x * line_grid.dx / 4).epsilon(0.02));
}

TEST_CASE("a complex frame in either sign convention, and four phases, give the speed and the damping") {
  const Complex wavenumber = std::sqrt(Complex(11 * 11, true_alpha * 11) / true_c2);
  const auto wave = [&](double x, double y) {
    return std::exp(Complex(0, 1) * wavenumber * (0.8 * x + 0.6 * y));
  };
  const Grid phases{scan_grid.nx, scan_grid.ny, 4, scan_grid.dx, scan_grid.dy, two_pi / 44};
  for (const Observation& observation :
       {with_phasor(scan_grid, 11 / two_pi, wave),
        with_phasor(scan_grid, 11 / two_pi, [&](double x, double y) { return std::conj(wave(x, y)); }),
        sampled(phases, [&](double x, double y, double t) {
          return (wave(x, y) * std::polar(1.0, -11 * t)).real();
        })}) {
    const Recovery recovery = recover(observation, quick("refined"));
    CHECK(speed_error(recovery) < 0.003);
    CHECK(median(recovery.maps.at("alpha")) == Approx(true_alpha).epsilon(0.03));
  }
}

TEST_CASE("heat with a loss is told from heat without, and the verdict speaks of heat") {
  const double kappa = 0.25, loss = 0.4;
  RecoverOptions options;
  options.equation = "lossy-heat";
  const Recovery recovery =
      fit(sampled(line_grid,
                  [&](double x, double, double t) {
                    return 20 *
                           std::exp(Complex(0, 4 * t) - std::sqrt(Complex(loss, 4) / kappa) * x / 4.0).real();
                  }),
          options);
  CHECK(median(recovery.maps.at("kappa")) == Approx(16 * kappa).epsilon(0.02));
  CHECK(median(recovery.maps.at("loss")) == Approx(loss).epsilon(0.1));
  CHECK(recovery.sigma.contains("loss"));
  CHECK_THAT(recovery.verdict, Contains("heat"));
}

TEST_CASE("given values are kept, and doubted if the data contradict them") {
  Observation observation = plain_burst();
  Map& given = observation.given["c2"] = Map(scan_grid.locations(), NAN);
  const double factor = GENERATE(1.0, 1.5);
  std::fill_n(given.begin(), scan_grid.ny, factor * true_c2);
  const Recovery recovery = fit(observation);
  CHECK(recovery.maps.at("c2")[3] == factor * true_c2);
  CHECK((recovery.status == Status::explained) == (factor == 1));
}

TEST_CASE("the spectral fit's tiles leave no seams, in a uniform medium and in one that varies") {
  RecoverOptions options;
  options.tile = 14;
  const Recovery recovery = fit(plain_burst(), options);
  CHECK(recovery.findings.at("tiles") == "4");
  for (const double c2 : recovery.maps.at("c2")) CHECK(c2 == Approx(true_c2).epsilon(0.01));

  const Lens lens{scan_grid};
  const Map truth = lens.c2(), c2 = fit(lens.waves(), options).maps.at("c2");
  const auto error_at = [&](int x, int y) {
    return c2[scan_grid.location(x, y)] / truth[scan_grid.location(x, y)] - 1;
  };
  double largest_step = 0;
  for (int x = 2; x + 3 < scan_grid.nx; ++x) {
    for (int y = 2; y + 3 < scan_grid.ny; ++y)
      largest_step = std::max({largest_step, std::abs(error_at(x + 1, y) - error_at(x, y)),
                               std::abs(error_at(x, y + 1) - error_at(x, y))});
  }
  CHECK(largest_step < 0.003);
}

TEST_CASE("the fitted wave fills gaps and keeps a second mode, but not the noise or the sensors' gains",
          "[slow]") {
  const auto& [second, gains, measured, limit] = GENERATE(
      table<double, double, double, double>({{0, 0, 0.5, 0.05}, {0.3, 0, 1, 0.02}, {0, 0.15, 1, 0.05}}));
  CAPTURE(second, gains, measured);
  const Observation clean = burst(scan_grid, [second = second](double x, double y, double omega) {
    return from_outside(x, y, omega / speed) + second * from_outside(x, y, omega / (2.3 * speed));
  });
  Observation seen = degraded(clean, 0.05 * rms_error(clean.u, 0), measured);
  Random random(4);
  for (std::size_t sensor = 0; sensor < scan_grid.locations(); ++sensor) {
    const double gain = std::exp(gains * random.normal());
    for (int t = 0; t < scan_grid.nt; ++t) seen.u[sensor * scan_grid.nt + t] *= gain;
  }
  RecoverOptions options = quick("spectral");
  options.condense = false;
  CHECK(relative_error(recover(seen, options).u, clean.u) < limit);
}

TEST_CASE("the fitted wave of a long record comes in pieces, and that of heat has its level") {
  RecoverOptions options = quick("spectral");
  options.condense = false;
  const Observation waves = plane_waves({30, 1, 1300, 0.06, 1, 0.02});
  CHECK(relative_error(recover(degraded(waves, 0.05, 1), options).u, waves.u) < 0.02);
  options.equation = "heat";
  const Observation heat = sampled(scan_grid, [](double x, double y, double t) {
    return 3 + std::exp(-0.03 * 13 * t) * std::sin(3 * x + 2 * y) +
           std::exp(-0.03 * 29 * t) * std::cos(2 * x - 5 * y);
  });
  CHECK(relative_error(recover(degraded(heat, 0.02, 0.8), options).u, heat.u) < 0.005);
}

TEST_CASE("noise alone, and a field that is the same everywhere, determine no map", "[slow]") {
  const double size = GENERATE(0.0, 1.0);
  const Recovery recovery =
      fit(sampled(scan_grid, [&](double, double, double t) { return size * std::sin(9 * t); }));
  CHECK(recovery.status == Status::undetermined);
  CHECK_THAT(recovery.verdict, Contains("no map"));
}

TEST_CASE("the default takes the waveform fit for exact data and the spectral fit for others, and says why",
          "[slow]") {
  const double power = GENERATE(1.0, 0.5);
  const Observation observation = burst(scan_grid, [&](double x, double y, double omega) {
    return from_outside(x, y, 11 / speed * std::pow(omega / 11, power));
  });
  const Recovery recovery = recover(degraded(observation, 0.02, 1), quick("refined"));
  CHECK_THAT(recovery.findings.at("refinement"),
             Catch::StartsWith(power == 1 ? "the waveform fit, since"
                                          : "the spectral fit, since the data show dispersion"));
  CHECK(recovery.stages.at("refinement") == recovery.maps);
  CHECK(recovery.stages.contains("separable"));
}

}  // namespace sdpinn::test
