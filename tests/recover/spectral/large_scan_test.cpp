// Scans of many tiles, most of which are warm-started from what two first tiles have learnt.
#include <atomic>
#include <barrier>
#include <catch2/catch.hpp>
#include <future>

#include "recover/run/direct_stage.hpp"
#include "recover/run/spectral_stage.hpp"
#include "recover/run/team.hpp"
#include "recover/verdict/verdict.hpp"
#include "sdpinn/simulate.hpp"
#include "tests/recover/closed_forms.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {
namespace {

constexpr Lens large_lens{{52, 52, 120, 0.06, 0.06, 0.025}};

RecoverOptions in_sixteen_tiles() {
  RecoverOptions options = quick("spectral");
  options.tile = 16;
  return options;
}

// Waves that meet a step at x = edge, head on and aslant. Past the step, c2 is `beyond`.
Observation waves_at_step(const Grid& grid, double edge, double beyond) {
  return sampled(grid, [&](double x, double y, double t) {
    const std::complex<double> i(0, 1);
    std::complex<double> sum = 0;
    for (const auto& [omega, angle] :
         {std::array{11.0, 0.1}, std::array{14.0, 0.6}, std::array{17.0, -0.5}}) {
      const double k = omega / std::sqrt(true_c2), along = k * std::sin(angle), before = k * std::cos(angle),
                   after = std::sqrt(omega * omega / beyond - along * along),
                   reflected = (before - after) / (before + after), depth = x - edge;
      sum += std::exp(i * (along * y - omega * t)) *
             (depth < 0 ? std::exp(i * before * depth) + reflected * std::exp(-i * before * depth)
                        : (1 + reflected) * std::exp(i * after * depth));
    }
    return sum.real();
  });
}

}  // namespace

TEST_CASE("a tile that diverges, first or later, costs only its own part of the maps", "[slow]") {
  const Observation observation = degraded(large_lens.waves(), 0.02, 1);
  const RecoverOptions options = in_sixteen_tiles();
  const RunControl control;
  const Checkpoint checkpoint(control, {});
  const Job job{observation, options, control, checkpoint};
  spectral::Scan scan = spectral::plan_scan(observation, job.equation, options);
  const bool is_first_tile = GENERATE(false, true);
  // No fit survives a NaN, here in tile 0 alone. If that tile is the loudest, it is chosen as a first tile.
  for (FrequencySlice& slice : scan.record.slices.all) {
    slice.leakage[1](53) = NAN;
    for (int x = 0; x < 8; ++x) slice.u.segment(x * 52, 8) *= is_first_tile ? 1.5 : 0.9;
  }
  spectral::fit_first_tiles(scan, [](int, int) {});
  CHECK(!scan.first_tiles.contains(0));
  const auto [fit, report] = run_spectral(job, scan);
  REQUIRE(report.diverged_tiles.size() == 1);
  CHECK(report.diverged_tiles[0].x.first + report.diverged_tiles[0].y.first == 0);
  CHECK(judge(report).status == Status::partly_explained);
  const Map &c2 = fit.result.maps.at("c2"), truth = large_lens.c2();
  const std::size_t far = observation.grid.location(35, 35);
  CHECK(std::isnan(c2[0]));
  CHECK(c2[far] == Approx(truth[far]).epsilon(0.02));
}

TEST_CASE("where one process of a team meets an obstacle, all do") {
  std::atomic<int> refusals = 0;
  std::barrier meeting(2);
  const auto all = [&](bool is_ok) {
    refusals += is_ok ? 0 : 1;
    meeting.arrive_and_wait();
    const bool all_are_ok = refusals == 0;
    meeting.arrive_and_wait();
    refusals -= is_ok ? 0 : 1;
    meeting.arrive_and_wait();
    return all_are_ok;
  };
  const auto met_by = [&](int rank) -> std::optional<Obstacle> {
    try {
      together({rank, 2, all}, [&] {
        if (rank == 1) throw NoFit(Obstacle::diverged);
      });
    } catch (const NoFit& no_fit) {
      return no_fit.obstacle();
    }
    return std::nullopt;
  };
  auto second = std::async(std::launch::async, met_by, 1);
  CHECK(met_by(0) == Obstacle::diverged);
  CHECK(second.get() == Obstacle::diverged);
}

TEST_CASE("tiles that start from the shared hyperparameters are as right as those that do not", "[slow]") {
  const auto [measured, flaws] =
      GENERATE(table<double, Flaws>({{1, {}}, {0.5, {}}, {1, {.gains = 0.1, .timing = 0.01}}}));
  CAPTURE(measured, flaws.gains);
  const Observation observation =
      observe({large_lens.waves(), {}}, {0.02, measured, "none", {}, 1, 0, flaws}).observation;
  const RecoverOptions options = in_sixteen_tiles();
  const RunControl control;
  const Checkpoint checkpoint(control, {});
  const Job job{observation, options, control, checkpoint};
  std::optional<Guide> guide;
  if (measured == 1) guide = std::apply(guide_from, run_direct(job));
  spectral::Scan scan = run_first_tiles(job, guide).first;
  REQUIRE(scan.hyperparameters);
  CHECK(scan.first_tiles.size() == 2);
  CHECK((scan.hyperparameters->errors.flaws[spectral::gain] > 0) == (flaws.gains > 0));
  const double of_warm_starts =
      relative_error(run_spectral(job, scan).first.result.maps.at("c2"), large_lens.c2());
  scan.hyperparameters.reset();
  CHECK(of_warm_starts <
        1.1 * relative_error(run_spectral(job, scan).first.result.maps.at("c2"), large_lens.c2()));
  CHECK(of_warm_starts < (flaws.gains > 0 ? 0.04 : 0.01));
}

TEST_CASE("an edge that the first tiles have not seen is not smoothed away by a warm start", "[slow]") {
  const Grid& grid = large_lens.grid;
  constexpr int last_before = 32;
  constexpr double beyond = 0.7 * true_c2;
  const Observation observation =
      degraded(waves_at_step(grid, (last_before + 0.5) * grid.dx, beyond), 0.02, 1);
  const Map c2 = recover(observation, in_sixteen_tiles()).maps.at("c2");
  const auto row = [&](int x) { return Map(&c2[grid.location(x, 2)], &c2[grid.location(x, grid.ny - 2)]); };
  CHECK(rms_error(row(last_before - 1), true_c2) < 0.03 * true_c2);
  CHECK(rms_error(row(last_before + 2), beyond) < 0.03 * beyond);
}

TEST_CASE("a small defect is as deep under the shared hyperparameters as without them", "[slow]") {
  const ScratchFolder folder;
  write_bytes(folder / "scene.toml", R"(peak = 1
grid = { nx = 52, ny = 52, nt = 160, dx = 0.1, dt = 0.02, first_frame = 300 }
solver = { refine = 2 }
source = [{ kind = "tone", x = -1, y = 0.5, frequency = 1.4 }, { kind = "tone", x = 0.8, y = -1, frequency = 2 }]
[medium]
alpha = { kind = "constant", value = 0.3 }
c2 = [{ kind = "constant", value = 3 }, { kind = "inclusion", x = 3.2, y = 3.2, radius = 0.15, value = 2.7 }]
)");
  const Observation observation = degraded(simulate(load_scene(folder / "scene.toml")).observation, 0.005, 1);
  const RecoverOptions options = in_sixteen_tiles();
  const RunControl control;
  const Checkpoint checkpoint(control, {});
  const Job job{observation, options, control, checkpoint};
  spectral::Scan scan = run_first_tiles(job, std::apply(guide_from, run_direct(job))).first;
  const auto depth = [&] {
    return 3 - run_spectral(job, scan).first.result.maps.at("c2")[observation.grid.location(32, 32)];
  };
  REQUIRE(scan.hyperparameters);
  const double with_hyperparameters = depth();
  scan.hyperparameters.reset();
  CHECK(with_hyperparameters > 0.1);
  CHECK(with_hyperparameters > 0.9 * depth());
}

TEST_CASE("the first look is the direct fit's result, and comes before the spectral fit", "[slow]") {
  Observation observation = degraded(large_lens.waves(), 0.02, 1);
  observation.mask.assign(observation.grid.locations(), 1);
  observation.mask.back() = 0;
  std::optional<Recovery> first;
  RunControl control;
  control.first_look = [&](const Recovery& direct) { first = direct; };
  control.progress = [](const Progress& progress) { return progress.stage == "direct fit"; };
  CHECK_THROWS_AS(recover(observation, quick("refined"), control), Interrupted);
  REQUIRE(first);
  const Recovery direct = recover(observation, quick("direct"));
  CHECK(std::isnan(first->maps.at("c2").back()));
  CHECK(
      std::equal(direct.maps.at("c2").begin(), direct.maps.at("c2").end() - 1, first->maps.at("c2").begin()));
  CHECK(first->status == direct.status);
}

}  // namespace sdpinn::test
