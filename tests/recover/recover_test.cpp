#include <catch2/catch.hpp>

#include "recover/numerics/tiles.hpp"
#include "tests/recover/closed_forms.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {
namespace {

using Catch::Contains;

bool warns_of(const Recovery& recovery, const std::string& words) {
  return std::ranges::any_of(recovery.warnings,
                             [&](const std::string& text) { return text.find(words) != text.npos; });
}

// What the 5-point leapfrog makes of plane waves: c2 K^2 = Omega^2 for the discrete K and Omega.
Observation five_point_waves(const Grid& grid) {
  return sampled(grid, [&](double x, double y, double t) {
    double sum = 0;
    for (const auto& [kx, ky] : {std::array{10.0, 0.0}, std::array{-3.0, 4.0}, std::array{8.0, -9.0}}) {
      const double k = std::hypot(std::sin(kx * grid.dx / 2) / grid.dx, std::sin(ky * grid.dy / 2) / grid.dy);
      sum += std::sin(kx * x + ky * y - 2 / grid.dt * std::asin(std::sqrt(true_c2) * k * grid.dt) * t);
    }
    return sum;
  });
}

}  // namespace

TEST_CASE("each method finds a uniform medium from noisy plane waves, with nothing given", "[slow]") {
  const auto& [method, steps, c2_error, alpha_error] = GENERATE(table<std::string, int, double, double>(
      {{"paper", 700, 0.15, 0.6}, {"separable", 300, 0.05, 0.15}, {"refined", 200, 0.02, 0.06}}));
  const Grid grid = GENERATE(Grid(small_grid), Grid{40, 1, 64, 0.06, 1, 0.02});
  INFO(method << " on " << grid.nx << " x " << grid.ny);
  const Recovery recovery = recover(degraded(plane_waves(grid), 0.02, 0.7), quick(method, steps));
  CHECK(median(recovery.maps.at("c2")) == Approx(true_c2).margin(c2_error));
  CHECK(median(recovery.maps.at("alpha")) == Approx(true_alpha).margin(alpha_error));
  CHECK(recovery.u.size() == grid.samples());
  CHECK(recovery.history.losses.at("data").back() < 0.01);
  CHECK(recovery.options.at("training.steps") == std::to_string(steps));
}

TEST_CASE("the refinement improves on the network, keeps its maps, and is less sure in a hole and on the rim",
          "[slow]") {
  const Grid grid{18, 16, 64, 0.12, 0.1, 0.02};
  Observation observation = degraded(plane_waves(grid), 0.05, 1);
  for (int x = 2; x < 9; ++x) std::fill_n(&observation.u[grid.sample(x, 4, 0)], 8 * grid.nt, NAN);
  RecoverOptions options = quick("refined");
  const Recovery recovery = recover(observation, options);
  CHECK(rms_error(recovery.maps.at("c2"), true_c2) <
        rms_error(recovery.stages.at("separable").at("c2"), true_c2));
  CHECK(recovery.findings.at("stencil") != "5-point");
  CHECK(std::stod(recovery.findings.at("noise sd")) == Approx(0.05).epsilon(0.1));
  CHECK_THAT(recovery.verdict, Contains("explains the data"));
  CHECK(recovery.warnings.empty());

  options.refinement.prior = "smooth";
  options.refinement.prior_scale = "alpha=0.1,c2=0.03";
  options.refinement.stencil = 6;
  options.refinement.substeps = 3;
  options.rank = "16";
  const Recovery fixed = recover(observation, options);
  CHECK(fixed.options.at("refinement.prior_scale") == "alpha=0.1,c2=0.03");
  CHECK(fixed.options.at("refinement.prior") == "alpha=smooth,c2=smooth");
  CHECK(fixed.findings.at("stencil") == "order 6");
  CHECK(fixed.findings.at("substeps") == "3");
  const Map& sigma = fixed.sigma.at("c2");
  CHECK(sigma[grid.location(5, 8)] > 1.2 * sigma[grid.location(12, 8)]);
  CHECK(sigma[grid.location(17, 8)] > 1.1 * sigma[grid.location(12, 8)]);
}

TEST_CASE("the method waveform is the default's waveform fit, without the spectral fit", "[slow]") {
  const Observation observation = degraded(plane_waves(), 0.02, 0.8);
  const Recovery alone = recover(observation, quick("waveform")),
                 chosen = recover(observation, quick("refined"));
  CHECK(alone.source == MapSource::waveform);
  CHECK(alone.maps == chosen.maps);
  CHECK(alone.slack.empty());
  CHECK_FALSE(chosen.slack.empty());
  RecoverOptions heat = quick("waveform");
  heat.equation = "heat";
  CHECK_THROWS_WITH(recover(observation, heat), Contains("leave --method out"));
}

TEST_CASE("sigma covers the truth in a medium that varies, in one piece and in tiles", "[slow]") {
  const auto& [method, tile] = GENERATE(
      table<std::string, int>({{"spectral", 40}, {"spectral", 14}, {"waveform", 40}, {"refined", 14}}));
  CAPTURE(method, tile);
  const Lens lens{{22, 20, 80, 0.1, 0.1, 0.02}};
  RecoverOptions options;
  options.method = method;
  options.threads = 1;
  options.tile = tile;
  const Recovery recovery = recover(degraded(lens.waves(), 0.05, 0.8), options);
  const Map truth = lens.c2(), &c2 = recovery.maps.at("c2"), &sigma = recovery.sigma.at("c2");
  Map errors(truth.size());
  int covered = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    errors[i] = c2[i] - truth[i];
    covered += std::abs(errors[i]) < 2 * sigma[i] ? 1 : 0;
  }
  CHECK(rms_error(errors, 0) < 0.1 * rms_error(truth, median(truth)));
  // Such small tiles are nearly all rim, where the waveform fit's few iterations leave more than its sigma.
  const double least_share = recovery.source == MapSource::waveform && tile < 20 ? 0.75 : 0.8;
  CHECK(covered > least_share * static_cast<double>(truth.size()));
  CHECK(median(sigma) < 3 * rms_error(errors, 0));
  CHECK(relative_error(recovery.u, lens.waves().u) < 0.04);
}

TEST_CASE("a stated noise level holds for the spectral fit, the waveform fit and the choice", "[slow]") {
  const Observation observation = degraded(plane_waves(), 0.02, 1);
  RecoverOptions options = quick(GENERATE("spectral", "refined"));
  const Recovery learnt = recover(observation, options);
  options.refinement.noise_sd = 0.02;
  const Recovery right = recover(observation, options);
  options.refinement.noise_sd = 0.2;
  const Recovery larger = recover(observation, options);
  CHECK(median(right.sigma.at("c2")) == Approx(median(learnt.sigma.at("c2"))).epsilon(0.5));
  CHECK(median(larger.sigma.at("c2")) > 2 * median(right.sigma.at("c2")));
  // No fit reaches a noise that is far smaller than the real one.
  options.refinement.noise_sd = 0.002;
  CHECK(recover(degraded(plane_waves(), 0.3, 1), options).source == MapSource::spectral);
}

TEST_CASE("the 5-point stencil is taken for data that it made", "[slow]") {
  RecoverOptions options = quick("refined", 300);
  options.equation = "lossless-wave";
  const Recovery recovery = recover(degraded(five_point_waves(small_grid), 0.02, 0.8), options);
  CHECK(recovery.findings.at("stencil") == "5-point");
  CHECK(median(recovery.maps.at("c2")) == Approx(true_c2).margin(0.01));
  CHECK_FALSE(recovery.maps.contains("alpha"));
}

TEST_CASE("a refinement that predicts worse gives way to the network") {
  // Two speeds at once, which the network can follow and an exact solution cannot.
  const Observation dispersive = sampled(small_grid, [](double x, double y, double t) {
    return std::sin(6 * x + 2 * y - 8 * t) + std::sin(6 * x + 2 * y - 14 * t);
  });
  RecoverOptions options = quick("refined", 300);
  options.loss.equation_weight = 0.01;
  options.refinement.stencil = 4;
  const Recovery recovery = recover(degraded(dispersive, 0.01, 1), options);
  CHECK(warns_of(recovery, "the network's maps"));
  CHECK(recovery.maps == recovery.stages.at("separable"));
}

TEST_CASE("the verdict warns of noise, of a source inside the region and of aliasing", "[slow]") {
  const auto noise = degraded(sampled(small_grid, [](double, double, double) { return 0.0; }), 1, 1);
  CHECK(warns_of(recover(noise, quick("refined", 50)), "not determined"));

  const auto source = sampled(small_grid, [](double x, double y, double t) {
    const double r = std::hypot(x - 0.72, y - 0.5), k = 7;
    double sum = 0;
    for (const double n : {1.0, 1.7}) {
      const double phase = n * k * std::sqrt(true_c2) * t, kr = n * k * std::max(r, 0.02);
      sum += n * (std::cyl_bessel_j(0, kr) * std::cos(phase) + std::cyl_neumann(0, kr) * std::sin(phase));
    }
    return sum;
  });
  CHECK(warns_of(recover(degraded(source, 0.01, 1), quick("refined")), "source inside"));
  CHECK(warns_of(recover(plane_waves({14, 12, 64, 0.6, 0.55, 0.02}), quick("refined")),
                 "points per wavelength"));
}

TEST_CASE("units do not matter", "[slow]") {
  const RecoverOptions options = quick(GENERATE("paper", "separable", "refined"), 60);
  const Observation plain = degraded(plane_waves(), 0.05, 0.7);
  Observation scaled = plain;
  const double time = 1e-6, length = 1e-3;
  scaled.grid = {plain.grid.nx,          plain.grid.ny,          plain.grid.nt,
                 plain.grid.dx * length, plain.grid.dy * length, plain.grid.dt * time};
  for (double& value : scaled.u) value *= 1e-9;
  const Recovery a = recover(plain, options), b = recover(scaled, options);
  for (std::size_t i = 0; i < plain.grid.locations(); ++i) {
    CHECK(b.maps.at("alpha")[i] * time == Approx(a.maps.at("alpha")[i]).margin(1e-4));
    CHECK(b.maps.at("c2")[i] * std::pow(time / length, 2) == Approx(a.maps.at("c2")[i]).margin(1e-4));
  }
}

TEST_CASE("offsets on the channels do no harm", "[slow]") {
  Observation observation = degraded(plane_waves(), 0.02, 0.8);
  Random random(9);
  for (std::size_t location = 0; location < small_grid.locations(); ++location) {
    const double offset = 20 + 5 * random.normal();
    for (int t = 0; t < small_grid.nt; ++t) observation.u[location * small_grid.nt + t] += offset;
  }
  const Recovery recovery = recover(observation, quick(GENERATE("separable", "refined"), 300));
  CHECK(recovery.findings.contains("channel offsets"));
  CHECK(median(recovery.maps.at("c2")) == Approx(true_c2).margin(0.05));
  CHECK(median(recovery.maps.at("alpha")) == Approx(true_alpha).margin(0.15));
}

TEST_CASE("first-order equations get the spectral fit, with its uncertainty") {
  const double kappa = 0.03, vx = GENERATE(0.0, 0.2), vy = -vx / 2;
  const Observation observation = sampled(small_grid, [&](double x, double y, double t) {
    x -= vx * t;
    y -= vy * t;
    return 300 + std::exp(-kappa * 13 * t) * std::sin(3 * x + 2 * y) +
           std::exp(-kappa * 29 * t) * std::cos(2 * x - 5 * y) + std::exp(-kappa * 36 * t) * std::sin(6 * x);
  });
  RecoverOptions options = quick("refined", 500);
  options.equation = vx == 0 ? "heat" : SDPINN_SOURCE_DIR "/common/equations/advection-diffusion.toml";
  const Recovery recovery = recover(degraded(observation, 0.005, 0.8), options);
  CHECK_THAT(recovery.findings.at("refinement"), Catch::StartsWith("the spectral fit"));
  CHECK(recovery.sigma.contains("kappa"));
  CHECK(median(recovery.stages.at("separable").at("kappa")) == Approx(kappa).epsilon(0.05));
  CHECK(median(recovery.maps.at("kappa")) == Approx(kappa).epsilon(0.05));
  if (vx == 0) return;
  CHECK(median(recovery.maps.at("vx")) == Approx(vx).epsilon(0.1));
  CHECK(median(recovery.maps.at("vy")) == Approx(vy).epsilon(0.1));
}

TEST_CASE("a stopped run resumes to the same result, and only with its own input and options", "[slow]") {
  RecoverOptions options = quick(GENERATE("paper", "separable", "refined"), 60);
  options.threads = 2;
  if (GENERATE(false, true)) options.tile = 12;
  options.refinement.iterations = 8;
  const Observation observation = degraded(plane_waves(), 0.05, 0.8);
  const ScratchFolder folder;
  int calls = 0;
  RunControl control{[&](const Progress&) { return ++calls != 37; }, folder / "kept", false, {}};
  CHECK_THROWS_AS(recover(observation, options, control), Interrupted);
  control.resume = true;
  const Recovery resumed = recover(observation, options, control), unbroken = recover(observation, options);
  CHECK(resumed.maps == unbroken.maps);
  CHECK(resumed.u == unbroken.u);
  CHECK(resumed.history.losses == unbroken.history.losses);

  CHECK_THROWS_WITH(recover(plane_waves(), options, control), Contains("input"));
  options.seed = 2;
  CHECK_THROWS_WITH(recover(observation, options, control), Contains("seed = 1, not 2"));
}

TEST_CASE("tiles cover any scan, overlap, and grow in number with its area") {
  for (int nodes = 5; nodes < 150; nodes += 7) {
    const std::vector<Tile> tiles = split_into_tiles(nodes, 1, 20, 20);
    Map weights(nodes);
    for (const Tile& tile : tiles) {
      REQUIRE(tile.x.count <= 20);
      for (int i = 0; i < tile.x.count; ++i) weights.at(tile.x.first + i) += tile.x.weights[i];
    }
    CHECK(std::ranges::min(weights) >= 0.49);
    CHECK(std::ssize(tiles) <= nodes / 15 + 1);
  }
}

TEST_CASE("tiles blend without seams, and leave NaN where a scan has no sensors") {
  const Grid grid{40, 13, 64, 0.1, 0.12, 0.02};
  Observation observation = degraded(plane_waves(grid), 0.02, 0.9);
  std::fill(&observation.u[grid.sample(24, 0, 0)], observation.u.data() + grid.samples(), NAN);
  RecoverOptions options = quick("separable", 300);
  options.tile = 16;
  const Recovery recovery = recover(observation, options);
  const Map& c2 = recovery.maps.at("c2");
  for (int x = 2; x < 22; ++x) CHECK(c2[grid.location(x, 6)] == Approx(true_c2).margin(0.12));
  CHECK(std::isnan(c2.back()));
  CHECK(warns_of(recovery, "Too few traces"));
}

TEST_CASE("the tiles of a scan take the first one's choices, and a dispersive scan is not held to them",
          "[slow]") {
  const Grid grid{34, 13, 64, 0.1, 0.12, 0.02};
  RecoverOptions options;
  options.threads = 2;
  options.tile = 16;
  const Recovery recovery = recover(degraded(plane_waves(grid), 0.02, 0.9), options);
  CHECK_THAT(recovery.findings.at("refinement"), Catch::StartsWith("the waveform fit"));
  CHECK(recovery.findings.at("tiles") == "3");
  CHECK(recovery.findings.at("stencil").find(';') == std::string::npos);
  CHECK(rms_error(recovery.maps.at("c2"), true_c2) < 0.01);

  const Observation dispersive = sampled(grid, [](double x, double y, double t) {
    return std::sin(6 * x + 2 * y - 9 * t) + std::sin(7 * x - 3 * y - 13 * t);
  });
  const Recovery other = recover(degraded(dispersive, 0.02, 1), options);
  CHECK_THAT(other.findings.at("refinement"), Catch::StartsWith("the spectral fit"));
  CHECK(other.source == MapSource::spectral);
  // No network has run, and every name is still there.
  CHECK(other.options.at("training.steps") == "auto");
  CHECK(other.stages.at("separable") == other.maps);
  CHECK(other.history.losses.at("data").back() < 0.01);
  CHECK(relative_error(other.u, dispersive.u) < 0.02);
}

TEST_CASE("training through LibTorch gives the tuned path's maps", "[slow]") {
  RecoverOptions options = quick(GENERATE("paper", "separable"), 10);
  options.training.optimiser = "adam";
  options.loss.ramp = 0;
  const Recovery tuned = recover(plane_waves(), options);
  options.device = "torch-cpu";
  CHECK_THAT(recover(plane_waves(), options).maps.at("c2"), Catch::Approx(tuned.maps.at("c2")).margin(0.01));
}

TEST_CASE("divergence and bad input are errors") {
  RecoverOptions wild = quick("separable", 50);
  wild.training.rate = 1e12;
  CHECK_THROWS_WITH(recover(plane_waves(), wild), Contains("diverged"));

  Observation bad = plane_waves();
  bad.grid.dt = 0;
  CHECK_THROWS_AS(recover(bad), InputError);
  CHECK_THROWS_WITH(recover(plane_waves({14, 12, 3})), Contains("too few"));
  CHECK_THROWS_WITH(recover(degraded(plane_waves(), 0, 0)), Contains("0 measured traces"));
  bad = plane_waves();
  bad.given["c2"] = {1, 2};
  CHECK_THROWS_WITH(recover(bad), Contains("'c2' has 2 values"));
}

}  // namespace sdpinn::test
