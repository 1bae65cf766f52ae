#include "common/signal/spectrum.hpp"
#include "common/signal/wavenumber.hpp"

#include "common/signal/band_pass.hpp"
#include "common/signal/traces.hpp"
#include "tests/common/samples.hpp"

namespace sdpinn::test {
namespace {

constexpr Grid grid{20, 14, 300, 0.1, 0.15, 0.01};

// Its wavenumber is 5.
Observation tone(double frequency) {
  return sampled(
      grid, [=](double x, double y, double t) { return std::sin(3 * x + 4 * y - two_pi * frequency * t); });
}

void drop_samples(Observation& observation, double share) {
  Random random(5);
  for (double& value : observation.u) value = random.uniform() < share ? missing : value;
}

}  // namespace

TEST_CASE("the spectrum finds a tone and its noise, despite offsets, units and missing samples") {
  Observation observation = tone(4.2);
  add_noise(observation, 0.2);
  drop_samples(observation, GENERATE(0.0, 0.1, 0.3));
  const double unit = GENERATE(1.0, 1e-9);
  for (std::size_t i = 0; i < observation.u.size(); ++i)
    observation.u[i] = unit * (observation.u[i] + static_cast<double>(i - i % 300));
  const SpectrumSummary summary = summarise_spectrum(observation);
  CHECK(summary.has_signal);
  CHECK(summary.noise_variance / (unit * unit) == Approx(0.04).epsilon(0.1));
  CHECK(summary.signal_variance / (unit * unit) == Approx(0.5).epsilon(0.02));
  CHECK(summary.dominant_frequency == Approx(4.2).epsilon(0.005));
  CHECK(summary.rms_frequency == Approx(4.2).epsilon(0.02));
  CHECK((summary.band.low < 4.2 && summary.band.high > 4.2 && summary.band.high < 7));
}

TEST_CASE("the RMS frequency of two tones weighs them by power") {
  const Observation observation = sampled(grid, [](double x, double, double t) {
    return 2 * std::sin(x + two_pi * 3 * t) + std::sin(two_pi * 11 * t - x);
  });
  const SpectrumSummary summary = summarise_spectrum(observation);
  CHECK(summary.rms_frequency == Approx(std::sqrt((4 * 9 + 121) / 5.0)).epsilon(0.005));
  CHECK(summary.noise_variance < 1e-8);
}

TEST_CASE("pure noise has no signal, on many traces or on few") {
  Observation observation =
      sampled({GENERATE(3, 200), 1, 400, 1, 1, 1}, [](double, double, double) { return 0.0; });
  add_noise(observation, 3, GENERATE(1, 2, 3));
  const SpectrumSummary summary = summarise_spectrum(observation);
  CHECK_FALSE(summary.has_signal);
  CHECK(summary.noise_variance == Approx(9).epsilon(0.2));
  CHECK(summary.rms_frequency > 0);
}

TEST_CASE("the wavenumber of a noisy plane wave is found on sparse masks") {
  Observation observation = tone(4);
  add_noise(observation, 0.2);
  const double measured = GENERATE(1.0, 0.5, 0.1);
  Random random(GENERATE(1, 2));
  for (std::size_t location = 0; location < grid.locations(); ++location) {
    if (random.uniform() > measured) std::ranges::fill(trace_at(observation, location), missing);
  }
  const auto estimate =
      estimate_wavenumber(observation, summarise_spectrum(observation)).value_or(WavenumberEstimate());
  CHECK(estimate.rms_wavenumber == Approx(5).epsilon(0.08));
  CHECK(estimate.points_per_wavelength == Approx(two_pi / 5 / 0.15).epsilon(0.08));
}

TEST_CASE("the band-pass keeps its band in amplitude and phase, and removes the rest") {
  const Observation wanted = tone(GENERATE(10.0, 14.0, 20.0)), below = tone(4), above = tone(27);
  Observation observation = wanted;
  for (std::size_t i = 0; i < wanted.u.size(); ++i) observation.u[i] += below.u[i] + above.u[i] + 100;
  observation.u[grid.sample(1, 1, 150)] = missing;
  std::ranges::fill(trace_at(observation, 0), missing);
  band_pass(observation, {10, 20});
  REQUIRE(observation.grid == grid);
  CHECK(std::ranges::count_if(observation.u, [](double value) { return std::isnan(value); }) == grid.nt + 1);
  double worst = 0;
  for (std::size_t i = 0; i < wanted.u.size(); ++i) {
    const bool is_clear = i % 300 >= 100 && i % 300 < 200 && i / 300 != grid.location(1, 1);
    if (is_clear) worst = std::fmax(worst, std::abs(observation.u[i] - wanted.u[i]));
  }
  CHECK(worst < 0.01);
}

TEST_CASE("the band-pass records the noise that it leaves, also when applied twice") {
  Observation observation = sampled(grid, [](double, double, double) { return 0.0; });
  add_noise(observation, 2);
  for (const Band& band : {Band{10, 30}, Band{0, 20}}) {
    band_pass(observation, band);
    CHECK(observation.noise_sd.value_or(0) ==
          Approx(std::sqrt(moments_of(observation.u).variance)).epsilon(0.03));
  }
  CHECK(observation.band.value_or(Band()).low == 10);
  CHECK(observation.band.value_or(Band()).high == 20);
}

}  // namespace sdpinn::test
