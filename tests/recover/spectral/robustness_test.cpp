// The spectral fit on recordings that it does not model: with the wavenumber analysis's help, and without it.
#include <catch2/catch.hpp>

#include "recover/run/direct_stage.hpp"
#include "recover/run/wave_stage.hpp"
#include "recover/spectral/aliases.hpp"
#include "recover/spectral/guidance.hpp"
#include "sdpinn/simulate.hpp"
#include "tests/recover/direct/troubled_lens.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {

TEST_CASE("the spectral fit takes its level, its sensors and its cleaning from the wavenumber analysis",
          "[slow]") {
  const auto& [name, flaws] = GENERATE(table<std::string, Flaws>(
      {{"bulk motion", {.bulk = 4}}, {"air", {.air = 0.3}}, {"glints", {.glints = 0.008}}}));
  CAPTURE(name);
  const Dataset dataset = lens_with(flaws);
  const Recovery result = recover(dataset.observation, quick("spectral"));
  const Accuracy accuracy = accuracy_of(result, dataset.truth.at("c2"));
  CHECK(accuracy.error < 0.008);
  CHECK(accuracy.covered > 0.8);
  CHECK(result.findings.contains("clutter") == (flaws.glints > 0));
  Map supported = where_supported(result.maps.at("c2"), result);
  std::erase_if(supported, [](double value) { return std::isnan(value); });
  CHECK(std::ranges::max(result.maps.at("c2")) == std::ranges::max(supported));
}

TEST_CASE("where the direct fit's map is the fallback for the tiles, there is still a field") {
  const Observation observation = lens_with({}).observation;
  RecoverOptions options = quick("refined");
  options.tile = 14;
  const RunControl control;
  const Checkpoint checkpoint(control, {});
  const Job job{observation, options, control, checkpoint};
  const auto [direct, of_direct] = run_direct(job);
  auto [scan, of_first_tiles] = run_first_tiles(job, guide_from(direct, of_direct));
  CHECK_FALSE(of_first_tiles.are_all_tiles);
  CHECK(of_first_tiles.sigma_over_direct > 0);
  const SpectralFit fit = run_fallback(job, std::move(scan)).first;
  CHECK(relative_error(fit.result.maps.at("c2"), direct.maps.at("c2")) < 0.005);
  CHECK(relative_error(run_wave(job, observation, fit).first, wide_lens.waves().u) < 0.03);
}

TEST_CASE("dropping a number of the physics does not throw a tile's fit off", "[slow]") {
  const ScratchFolder folder;
  write_bytes(folder / "scene.toml", R"(peak = 1
grid = { nx = 24, ny = 24, nt = 200, dx = 1.3e-3, dt = 0.7e-6, first_frame = 10 }
solver = { refine = 1 }
physics = { model = "plate", plate_speed = 5400, second_speed = 2200 }
medium = { thickness = { kind = "constant", value = 1e-3 } }
source = [{ kind = "tone", x = -12e-3, y = 16e-3, frequency = 65e3, duration = 45e-6 }]
)");
  // A flat map leaves the equation's form undetermined, so physics::divergence drifts before it is pinned.
  const Observation observation =
      observe(simulate(load_scene(folder / "scene.toml")),
              {0.01, 1, "none", {}, GENERATE(2U, 3U), 0, {.gains = 0.1, .timing = 0.02}})
          .observation;
  const RecoverOptions options = quick("spectral");
  const RunControl control;
  const Checkpoint checkpoint(control, {});
  const Job job{observation, options, control, checkpoint};
  const spectral::Scan scan = run_first_tiles(job, std::apply(guide_from, run_direct(job))).first;
  std::optional<spectral::TileFit> fit;
  std::vector<double> model_errors;
  spectral::TileOptions watched = scan.options;
  watched.on_round = [&](int round, int) {
    if (round > 0) model_errors.push_back(fit->hyperparameters().errors.model_error.sum());
  };
  fit.emplace(scan.model, scan.record.slices, scan.start, spectral::prior_mean_in(scan, 0), watched).run();
  REQUIRE(model_errors.size() > 3);
  for (std::size_t round = 1; round < model_errors.size(); ++round)
    CHECK(model_errors[round] < 3 * model_errors[round - 1]);
}

TEST_CASE("frozen frames are bridged, for the heat equation too") {
  constexpr double kappa = 0.05;
  const Observation heat = sampled({14, 12, 240, 0.1, 0.1, 0.02}, [&](double x, double y, double t) {
    return std::exp(-(std::pow(x - 0.6, 2) + std::pow(y - 0.5, 2)) / (4 * kappa * (t + 0.5))) / (t + 0.5);
  });
  RecoverOptions options = quick("spectral");
  options.equation = "heat";
  const Recovery result =
      recover(observe({heat, {}}, {0.01, 1, "none", {}, 1, 0, {.frozen = 0.1}}).observation, options);
  CHECK(median(result.maps.at("kappa")) == Approx(kappa).epsilon(0.05));
  CHECK(result.findings.at("glitched frames") == "24");
}

TEST_CASE("a heater inside the region is named, and the diffusivity is taken from round it") {
  constexpr double kappa = 0.7, omega = 40;
  const std::complex<double> decay = std::sqrt(std::complex(0.0, omega / kappa));
  const bool is_line = GENERATE(true, false);
  const int nx = is_line ? 120 : 30, ny = is_line ? 1 : 28;
  const double step = is_line ? 0.01 : 0.03;
  Observation observation{{nx, ny, 0, step, step}, {}, {}, {}, {}};
  Phasor& phasor = observation.phasors.emplace_back(Phasor{omega / (2 * std::numbers::pi), {}});
  Random random(1);
  for (int node = 0; node < nx * ny; ++node) {
    const int x = node / ny - nx / 2, y = node % ny - ny / 2;
    // A spot is a sum of point sources. On a plane each gives K0, which is this integral.
    std::complex<double> u = 0;
    for (int offset = -2; offset <= 2; ++offset) {
      const double distance = step * std::hypot(x - offset, is_line ? 0 : y + 0.5);
      for (int k = 0; k < (is_line ? 1 : 200); ++k)
        u += std::exp(-decay * distance * std::cosh(0.03 * k)) * (is_line ? 1 : k == 0 ? 0.015 : 0.03);
    }
    phasor.u.push_back(u + 0.002 * std::complex(random.normal(), random.normal()));
  }
  RecoverOptions options = quick("spectral");
  options.equation = "heat";
  const Recovery result = recover(observation, options);
  CHECK(median(result.maps.at("kappa")) == Approx(kappa).epsilon(0.05));
  CHECK(result.findings.contains("sources"));
}

TEST_CASE("a handful of sensors explains nothing") {
  const Recovery result =
      recover(degraded(plane_waves({8, 1, 100, 0.1, 1, 0.02}), 0.01, 1), quick("spectral"));
  CHECK(result.status == Status::partly_explained);
  CHECK_THAT(result.warnings.at(0), Catch::Contains("only 8 sensors"));
}

TEST_CASE("the aliases of a wave on a line are listed") {
  // 0.8 of a turn from sensor to sensor looks like 0.2 backwards, and like 1.2.
  constexpr double omega = 30, speed = omega / (0.8 * 2 * std::numbers::pi);
  const Observation observation =
      degraded(sampled({9, 1, 200, 1, 1, 0.02},
                       [](double x, double, double t) { return std::cos(omega * (x / speed - t)); }),
               0.01, 1);
  const std::vector<double> speeds = spectral::aliased_speeds(slice_observation(observation, {}).slices);
  CHECK_THAT(speeds, Catch::Approx(std::vector{4 * speed, speed, speed * 0.8 / 1.2}).epsilon(0.02));
  CHECK_THAT(recover(observation, quick("spectral")).warnings.at(1), Catch::Contains("Several aliases"));
}

}  // namespace sdpinn::test
