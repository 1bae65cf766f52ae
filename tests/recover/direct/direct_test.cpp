// The method `direct`, on closed forms.
#include <catch2/catch.hpp>

#include "tests/recover/direct/troubled_lens.hpp"

namespace sdpinn::test {
namespace {

// Tones from several sides, whose wavenumber is a function of the frequency and the direction.
Observation tones(const Grid& grid, const std::function<double(double omega, double angle)>& wavenumber) {
  return sampled(grid, [&](double x, double y, double t) {
    double sum = 0;
    for (int k = 0; k < 24; ++k) {
      const double omega = 8 * std::pow(1.03, k), angle = grid.is_line() ? 0 : 2.4 * k;
      sum += std::cos(wavenumber(omega, angle) * (x * std::cos(angle) + y * std::sin(angle)) - omega * t +
                      k * k);
    }
    return sum;
  });
}

}  // namespace

TEST_CASE("the direct fit maps a medium that varies, under each trouble, and its sigma covers the truth",
          "[slow]") {
  const auto& [name, flaws, measured, bound] = GENERATE(table<std::string, Flaws, double, double>(
      {{"none", {}, 1, 0.01},
       {"gaps", {}, 0.6, 0.02},
       {"bulk motion", {.bulk = 4}, 1, 0.01},
       {"flicker", {.flicker = 0.2}, 1, 0.015},
       {"frozen frames", {.frozen = 0.1}, 1, 0.015},
       {"smooth noise", {.smooth = 0.2}, 1, 0.02},
       {"a passing object", {.passing = 15}, 1, 0.02},
       {"glints", {.glints = 0.008}, 1, 0.015},
       {"air", {.air = 0.3}, 1, 0.015},
       {"faulty sensors", {.spikes = 0.002, .faulty = 0.02}, 1, 0.02}}));
  CAPTURE(name);
  const Dataset dataset = lens_with(flaws, measured);
  const Recovery result = recover(dataset.observation, quick("direct"));
  const Accuracy accuracy = accuracy_of(result, dataset.truth.at("c2"));
  CHECK(result.source == MapSource::direct);
  CHECK(accuracy.error < bound);
  CHECK(accuracy.covered > 0.8);
  CHECK(accuracy.supported > 0.85);
}

TEST_CASE("where there is no wave, the support says so and the map stays within its neighbours' range") {
  const Recovery result = recover(lens_with({.air = 0.5}).observation, quick("direct"));
  const Map& c2 = result.maps.at("c2");
  Map supported = where_supported(c2, result);
  std::erase_if(supported, [](double value) { return std::isnan(value); });
  CHECK(result.support.front() < 0.1);
  CHECK(result.support[wide_lens.grid.location(17, 18)] > 0.9);
  CHECK(c2.front() >= std::ranges::min(supported));
  CHECK(c2.front() <= std::ranges::max(supported));
  CHECK_THAT(result.warnings.at(0), Catch::Contains("No wave rules at"));
}

TEST_CASE("the wavenumber analysis finds no wave in noise, white or smooth", "[slow]") {
  const Grid grid = GENERATE(Grid{30, 28, 120}, Grid{80, 1, 300});
  const std::uint64_t seed = GENERATE(1, 2, 3);
  const Dataset white{degraded(sampled(grid, [](double, double, double) { return 0; }), 1, 1, seed), {}};
  const Dataset noise = observe(white, {0, 1, "none", {}, seed, 0, {.smooth = GENERATE(0.0, 3.0)}});
  const Recovery result = recover(noise.observation, quick("direct"));
  CHECK(result.status == Status::undetermined);
  CHECK(std::isnan(result.maps.at("c2").front()));
}

TEST_CASE("the direct fit gives the damping, on a plane and on a line, and keeps given values") {
  Observation observation = degraded(
      plane_waves(GENERATE(Grid{26, 28, 150, 0.1, 0.08, 0.02}, Grid{60, 1, 150, 0.08, 1, 0.02})), 0.01, 1);
  observation.given["c2"].assign(observation.grid.locations(), NAN);
  observation.given["c2"][7] = true_c2;
  const Recovery result = recover(observation, quick("direct"));
  CHECK(median(result.maps.at("c2")) == Approx(true_c2).epsilon(0.01));
  CHECK(median(result.maps.at("alpha")) == Approx(true_alpha).epsilon(0.05));
  CHECK(result.maps.at("c2")[7] == true_c2);
  CHECK(result.sigma.at("c2")[7] == 0);
}

TEST_CASE("the wavenumber analysis learns a bending wave's dispersion, and follows the stronger of two modes",
          "[slow]") {
  const Grid grid = GENERATE(Grid{40, 40, 200, 0.1, 0.1, 0.03}, Grid{120, 1, 200, 0.1, 1, 0.03});
  Observation observation =
      degraded(tones(grid, [](double omega, double) { return 2.5 * std::sqrt(omega); }), 0.1, 1);
  const Field fast = tones(grid, [](double omega, double) { return omega / 4; }).u;
  for (std::size_t i = 0; i < fast.size(); ++i) observation.u[i] += 0.4 * fast[i];
  const DispersionCurve curve = recover(observation, quick("direct")).dispersion;
  REQUIRE(curve.frequency.size() > 3);
  for (std::size_t k = 0; k < curve.frequency.size(); ++k)
    CHECK(curve.speed[k] == Approx(std::sqrt(2 * std::numbers::pi * curve.frequency[k]) / 2.5).epsilon(0.03));
}

TEST_CASE("the direct fit finds an ellipse of speeds", "[slow]") {
  constexpr double ratio = 1.6, axis = 0.5;
  const Observation observation = tones({36, 34, 200, 0.1, 0.1, 0.03}, [&](double omega, double angle) {
    const double along = std::pow(std::cos(angle - axis), 2);
    return omega / std::sqrt(true_c2 * (along * std::sqrt(ratio) + (1 - along) / std::sqrt(ratio)));
  });
  RecoverOptions options = quick("direct");
  options.anisotropic = true;
  const Recovery result = recover(degraded(observation, 0.05, 1), options);
  CHECK(std::stod(result.findings.at("anisotropy ratio")) == Approx(ratio).epsilon(0.03));
  CHECK(std::stod(result.findings.at("anisotropy angle")) == Approx(axis).margin(0.03));
  CHECK(rms_error(result.maps.at("c2"), true_c2) < 0.02 * true_c2);
}

TEST_CASE("the direct fit takes complex frames in either sign convention, their real part, and several") {
  const int kind = GENERATE(0, 1, 2, 3);
  CAPTURE(kind);
  Observation observation{{40, 36, 0, 0.1, 0.1}, {}, {}, {}, {}};
  Random random(1);
  for (int frame = 0; frame < (kind == 3 ? 3 : 1); ++frame) {
    const double omega = 9 + 3 * frame;
    const auto k = std::sqrt(std::complex(omega * omega, 0.5 * omega) / true_c2);
    Phasor& phasor = observation.phasors.emplace_back(Phasor{omega / (2 * std::numbers::pi), {}});
    for (int x = 0; x < 40; ++x) {
      for (int y = 0; y < 36; ++y) {
        const auto u = std::exp(std::complex(0.0, 0.1) * k * (0.8 * x + 0.6 * y)) +
                       0.02 * std::complex(random.normal(), random.normal());
        phasor.u.push_back(kind == 1 ? std::conj(u) : kind == 2 ? u.real() : u);
      }
    }
  }
  const Recovery result = recover(observation, quick("direct"));
  CHECK(median(result.maps.at("c2")) == Approx(true_c2).epsilon(0.01));
  if (kind != 2) CHECK(median(result.maps.at("alpha")) == Approx(0.5).epsilon(0.1));
}

TEST_CASE("the direct fit repeats to the bit on any number of threads, and in any units") {
  Observation observation = lens_with({}).observation;
  RecoverOptions options = quick("direct");
  const Recovery one = recover(observation, options);
  options.threads = 3;
  CHECK(recover(observation, options).maps == one.maps);
  for (double& value : observation.u) value *= 1e-40;
  observation.grid.dx *= 1e3;
  observation.grid.dy *= 1e3;
  CHECK(median(recover(observation, options).maps.at("c2")) ==
        Approx(1e6 * median(one.maps.at("c2"))).epsilon(1e-3));
}

TEST_CASE("a defect in which the equation holds badly is not worn away") {
  // A plane wave that slows down in a band, with a ripple there that no medium explains.
  Observation observation{{90, 40, 0, 1, 1}, {}, {}, {}, {}};
  Phasor& phasor = observation.phasors.emplace_back(Phasor{1 / (2 * std::numbers::pi), {}});
  Random random(1);
  for (int x = 0; x < 90; ++x) {
    const double phase = 0.6 * x + 0.2 * std::clamp(x - 30, 0, 30), ripple = x > 30 && x < 60 ? 0.1 : 1e-4;
    for (int y = 0; y < 40; ++y)
      phasor.u.push_back(std::polar(1.0, phase) + ripple * std::complex(random.normal(), random.normal()));
  }
  const Map c2 = recover(observation, quick("direct")).maps.at("c2");
  CHECK(c2[observation.grid.location(45, 20)] == Approx(1 / 0.64).epsilon(0.1));
  CHECK(c2[observation.grid.location(12, 20)] == Approx(1 / 0.36).epsilon(0.02));
}

TEST_CASE("a wave's own peak is no clutter") {
  const Observation observation = sampled({30, 30, 120, 0.1, 0.1, 0.03}, [](double x, double y, double t) {
    return (hankel(8 * std::hypot(x - 1.02, y - 1.47)) * std::polar(1.0, -12 * t)).real();
  });
  const Recovery result = recover(degraded(observation, GENERATE(0.001, 0.1), 1), quick("direct"));
  CHECK_FALSE(result.findings.contains("clutter"));
}

TEST_CASE("whatever the shape and the content of a record, the direct fit gives finite maps or none") {
  Random random(1);
  for (int draw = 0; draw < 40; ++draw) {
    CAPTURE(draw);
    const auto size = [&](int most) { return 5 + static_cast<int>(random.below(most)); };
    const Grid grid{size(20), draw % 3 == 0 ? 1 : size(20), 3 + size(60),
                    0.1,      random.uniform(0.03, 0.3),    0.02};
    const double k = random.uniform(0, 30), decay = std::pow(random.uniform(0, 2), 6),
                 omega = random.uniform(1, 100);
    const Observation wave = sampled(grid, [&](double x, double y, double t) {
      return std::exp(-decay * x) * std::cos(k * (x + y) - omega * t);
    });
    const Recovery result =
        recover(degraded(wave, draw % 2 * random.uniform(), draw % 4 == 1 ? 0.7 : 1), quick("direct"));
    const Map& c2 = result.maps.at("c2");
    CHECK((result.status == Status::undetermined ||
           std::ranges::all_of(c2, [](double value) { return value > 0 && std::isfinite(value); })));
  }
}

TEST_CASE("the direct fit names what it does not take") {
  RecoverOptions options = quick("direct");
  const Observation scattered = observe({plane_waves(), {}}, {0, 1, "none", {}, 1, 50, {}}).observation;
  CHECK_THROWS_WITH(recover(scattered, options), Catch::Contains("needs sensors on a grid"));
  options.equation = "heat";
  CHECK_THROWS_WITH(recover(plane_waves(), options), Catch::Contains("takes only the wave equation"));
}

}  // namespace sdpinn::test
