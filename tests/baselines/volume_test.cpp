#include <catch2/catch.hpp>
#include <numbers>
#include <utility>

#include "common/numerics/random.hpp"
#include "sdpinn/baselines.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn::test {
namespace {

using Complex = std::complex<double>;
constexpr Grid volume{18, 16, 0, 2e-3, 2.2e-3, 1, 12, 2.6e-3};

Complex true_modulus(double frequency) { return {3000, 2 * std::numbers::pi * frequency * 1.2}; }

// Two damped shear waves with 1% noise, and a compression wave whose speed is 15 m/s.
Observation soft_block(const std::vector<double>& frequencies, double compression = 1) {
  constexpr std::array<std::array<double, 3>, 3> axes{
      {{2 / 3.0, 2 / 3.0, 1 / 3.0}, {-2 / 3.0, 1 / 3.0, 2 / 3.0}, {1 / 3.0, -2 / 3.0, 2 / 3.0}}};
  Observation observation{volume, {}, {}, {}, {}};
  observation.components = 3;
  Random random(1);
  for (const double frequency : frequencies) {
    const double omega = 2 * std::numbers::pi * frequency;
    const Complex k = omega * std::sqrt(1000.0 / true_modulus(frequency));
    for (int c = 0; c < 3; ++c) {
      Phasor& phasor = observation.phasors.emplace_back(Phasor{frequency, {}});
      for (int i = 0; i < static_cast<int>(volume.locations()); ++i) {
        const std::array node{i / (volume.ny * volume.nz), i / volume.nz % volume.ny, i % volume.nz};
        const auto wave = [&](int along, Complex wavenumber) {
          const auto& to = axes[along];
          return std::exp(
              Complex(0, -1) * wavenumber *
              (to[0] * node[0] * volume.dx + to[1] * node[1] * volume.dy + to[2] * node[2] * volume.dz));
        };
        phasor.u.push_back(axes[1][c] * wave(0, k) + axes[2][c] * wave(1, k) +
                           compression * axes[2][c] * wave(2, omega / 15) +
                           0.004 * Complex(random.normal(), random.normal()));
      }
    }
  }
  return observation;
}

Observation as_record(Observation observation, int frames, double dt) {
  observation.grid.nt = frames;
  observation.grid.dt = dt;
  for (const Phasor& phasor : std::exchange(observation.phasors, {})) {
    Field& u = observation.u.empty() ? observation.u : observation.more_recordings.emplace_back();
    for (const Complex& value : phasor.u) {
      for (int t = 0; t < frames; ++t)
        u.push_back((value * std::polar(1.0, 2 * std::numbers::pi * phasor.frequency * t * dt)).real());
    }
  }
  return observation;
}

LocalOptions for_tissue(const char* estimator = "auto") {
  LocalOptions options;
  options.estimator = estimator;
  options.frequency = 60;
  options.threads = 1;
  options.medium.kind = "tissue";
  return options;
}

double rms_share(const Map& map, double truth) {
  double squares = 0;
  for (const double value : map) squares += std::pow(value / truth - 1, 2);
  return std::sqrt(squares / static_cast<double>(map.size()));
}

void check_moduli(const Recovery& recovery, double tolerance) {
  CHECK(rms_share(recovery.maps.at("storage_modulus"), 3000) < tolerance);
  CHECK(rms_share(recovery.maps.at("loss_modulus"), true_modulus(60).imag()) < 4 * tolerance);
}

}  // namespace

TEST_CASE("the curl gives both moduli beside a compression wave, which misleads Helmholtz's inversion") {
  Observation observation = soft_block({50, 75});
  if (GENERATE(false, true)) {
    for (Phasor& phasor : observation.phasors)
      std::ranges::transform(phasor.u, phasor.u.begin(), [](Complex u) { return std::conj(u); });
  }
  const Recovery recovery = baseline_local(observation, for_tissue());
  CHECK(recovery.method == "curl");
  check_moduli(recovery, 0.02);
  CHECK(rms_share(baseline_local(observation, for_tissue("helmholtz")).maps.at("storage_modulus"), 3000) >
        0.2);
}

TEST_CASE("the curl takes the phases of one period, and a record in time") {
  check_moduli(baseline_local(as_record(soft_block({60}), 4, 1.0 / 240), for_tissue()), 0.02);
  check_moduli(baseline_local(as_record(soft_block({60}), 50, 2.1e-3), for_tissue()), 0.02);
}

TEST_CASE("the curl fills small gaps, and uses nothing off the mask") {
  Observation observation = soft_block({60}, 0);
  Random random(2);
  for (std::size_t i = 0; i < volume.locations(); ++i) {
    observation.mask.push_back(i < volume.voxel(14, 0, 0) ? 1 : 0);
    const bool is_gap = random.uniform() < 0.2;
    for (Phasor& phasor : observation.phasors) {
      if (is_gap || observation.mask[i] == 0) phasor.u[i] = is_gap ? NAN : 100 * random.normal();
    }
  }
  Recovery recovery = baseline_local(observation, for_tissue());
  for (auto& [name, map] : recovery.maps) {
    CHECK(std::isnan(map.back()));
    map.resize(volume.voxel(14, 0, 0));
  }
  check_moduli(recovery, 0.03);
}

TEST_CASE("a volume of scalars gets Helmholtz's inversion") {
  Observation observation = soft_block({60}, 0);
  observation.components = 1;
  observation.phasors.resize(1);
  const Recovery recovery = baseline_local(observation, for_tissue());
  CHECK(recovery.method == "helmholtz");
  check_moduli(recovery, 0.02);
  CHECK_THROWS_WITH(baseline_local(observation, for_tissue("curl")), Catch::Contains("three components"));
}

TEST_CASE("what stays in 2D says so of a volume, and the curl needs five slices") {
  const Observation record = as_record(soft_block({60}), 8, 1e-3);
  CHECK_THROWS_WITH(baseline_spline(record), Catch::Contains("stays in 2D"));
  CHECK_THROWS_WITH(baseline_svt(record), Catch::Contains("stays in 2D"));
  CHECK_THROWS_WITH(baseline_local(record, for_tissue("wavenumber")), Catch::Contains("stays in 2D"));
  Observation thin = soft_block({60});
  thin.grid.nz = 4;
  thin.grid.nx *= 3;
  CHECK_THROWS_WITH(baseline_local(thin, for_tissue()), Catch::Contains("5 voxels"));
}

TEST_CASE("on the shared body the curl's own settings are within a twentieth of its best window", "[slow]") {
  const std::filesystem::path file = SDPINN_SOURCE_DIR "/../shared/cases/nature/body.npz";
  if (!std::filesystem::exists(file)) {
    std::puts("SKIPPED: body.npz is not in ../shared/cases");
    return;
  }
  ReadOptions reading;
  reading.var = "u";
  reading.axes = "xyzcf";
  reading.mask = "mask";
  const Dataset dataset = read_dataset(file, reading);
  const auto error_under = [&](std::optional<double> window) {
    LocalOptions options = for_tissue();
    options.window = window;
    Map shares = baseline_local(dataset.observation, options).maps.at("storage_modulus");
    std::ranges::transform(shares, dataset.truth.at("storage_modulus"), shares.begin(), std::divides());
    std::erase_if(shares, [](double share) { return std::isnan(share); });
    return rms_share(shares, 1);
  };
  const double own = error_under({});
  CHECK(own < 0.08);
  for (const double window : {0.05, 0.07, 0.12}) CHECK(own < 1.05 * error_under(window));
}

}  // namespace sdpinn::test
