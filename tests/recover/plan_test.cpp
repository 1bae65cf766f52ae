#include "recover/plan.hpp"

#include <catch2/catch.hpp>
#include <set>

#include "common/numerics/random.hpp"

namespace sdpinn::test {
namespace {

constexpr Stage direct_fit = Stage::direct, spectral_fit = Stage::spectral, its_wave = Stage::wave,
                training = Stage::network, trial_tile = Stage::trial, waveform_fit = Stage::waveform;

// What each stage would report. By default, the reports are those of clean data that obey the equation.
struct World {
  World() {
    of_spectral.is_broadband = true;
    of_waveform.regions = {{.tile = {}, .check = FieldCheck{}, .waveform = WaveformReport{{4, 1}, {}}}};
    of_waveform.band = {0.02, 0.02};
    of_waveform.sigma_over_spectral = 0.5;
    of_trial = of_waveform;
    of_direct.has_wave = true;
    of_direct.normalised_residual = 0.02;
    of_direct.supported_nodes = 900;
    of_direct.supported_share = 1;
    of_direct.points_per_wavelength = 8;
  }

  std::pair<std::vector<Stage>, Choice> play(const Task& task) const {
    Reports reports;
    std::vector<Stage> stages;
    for (Decision next = decide(task, reports);; next = decide(task, reports)) {
      if (const Choice* choice = std::get_if<Choice>(&next)) return {stages, *choice};
      const Stage stage = std::get<Stage>(next);
      REQUIRE(std::ranges::count(stages, stage) == 0);
      // The first tiles are part of the spectral fit, and are not listed apart from it.
      if (stage == Stage::first_tiles) {
        REQUIRE_FALSE(reports.first_tiles);
        reports.first_tiles = of_first_tiles;
        continue;
      }
      stages.push_back(stage);
      if (stage == spectral_fit || stage == Stage::fallback) REQUIRE(reports.first_tiles);
      if (stage == Stage::fallback || (stage == Stage::open && of_spectral.open))
        reports.spectral = of_spectral;
      if (stage == Stage::open) reports.has_tried_open_boundary = true;
      if (stage == spectral_fit && obstacle) reports.obstacle = obstacle;
      if (stage == spectral_fit && !obstacle) reports.spectral = of_spectral;
      if (stage == direct_fit) reports.direct = of_direct;
      if (stage == spectral_fit && reports.direct && of_direct.has_wave) reports.sigmas_apart = sigmas_apart;
      if (stage == its_wave) reports.wave.emplace();
      if (stage == training) reports.network.emplace();
      if (stage == trial_tile) reports.trial = of_trial;
      if (stage != waveform_fit) continue;
      reports.waveform = of_waveform;
      if (!starts_from_spectral(task, reports)) reports.waveform->regions[0].network.emplace();
    }
  }

  void check(const Task& task, const std::vector<Stage>& stages, MapSource source, Reason reason) const {
    const auto [run, choice] = play(task);
    CHECK(run == stages);
    CHECK(choice == Choice{source, reason});
  }

  DirectReport of_direct;
  FirstTilesReport of_first_tiles;
  double sigmas_apart = 1;
  SpectralReport of_spectral;
  std::optional<Obstacle> obstacle;
  RegionsReport of_trial, of_waveform;
};

constexpr Task small_scan{}, large_scan{.is_tiled = true};
constexpr MapSource by_network = MapSource::network, by_spectral = MapSource::spectral,
                    by_waveform = MapSource::waveform;

}  // namespace

TEST_CASE("a method that is named runs alone") {
  const World world;
  world.check({Method::direct}, {direct_fit}, MapSource::direct, Reason::method_named);
  world.check({Method::paper}, {training}, by_network, Reason::method_named);
  world.check({Method::spectral}, {spectral_fit, its_wave}, by_spectral, Reason::method_named);
  world.check({Method::spectral, DataKind::complex}, {spectral_fit}, by_spectral, Reason::method_named);
  world.check({Method::waveform}, {waveform_fit}, by_waveform, Reason::method_named);
  world.check({.method = Method::waveform, .is_tiled = true}, {trial_tile, waveform_fit}, by_waveform,
              Reason::method_named);
}

TEST_CASE("the task alone may settle the default's choice") {
  const World world;
  world.check({.data = DataKind::off_grid}, {spectral_fit}, by_spectral, Reason::sensors_off_grid);
  world.check({.has_waveform_solver = false}, {spectral_fit, its_wave}, by_spectral, Reason::other_equation);
  world.check({.sets_waveform_options = true}, {waveform_fit}, by_waveform, Reason::own_options_set);
  world.check({.is_anisotropic = true, .is_tiled = true, .sets_waveform_options = true},
              {spectral_fit, its_wave}, by_spectral, Reason::anisotropy_asked);
}

TEST_CASE("an open boundary is tried first, and where it stands no other fit runs") {
  Task task{.suits_analysis = true, .may_need_open_boundary = true};
  World world;
  world.check(task, {Stage::open, direct_fit, spectral_fit, waveform_fit}, by_waveform,
              Reason::equation_holds);
  world.of_spectral.open.emplace();
  world.check(task, {Stage::open, its_wave}, by_spectral, Reason::few_sensors);
  task.sets_waveform_options = true;
  world.check(task, {waveform_fit}, by_waveform, Reason::own_options_set);
}

TEST_CASE("a network whose maps cannot count is trained only if its steps are set") {
  World world;
  world.check(small_scan, {spectral_fit, waveform_fit}, by_waveform, Reason::equation_holds);
  world.check(large_scan, {spectral_fit, its_wave, trial_tile, waveform_fit}, by_waveform,
              Reason::equation_holds);
  world.of_spectral.speed_exponent = 0.5;
  world.check(small_scan, {spectral_fit, its_wave}, by_spectral, Reason::data_depart);
  world.check(large_scan, {spectral_fit, its_wave}, by_spectral, Reason::data_depart);
  world.check({.is_tiled = true, .sets_training_steps = true}, {spectral_fit, its_wave, training},
              by_spectral, Reason::data_depart);
}

TEST_CASE("a departure stops the waveform fit only if a good fit of a broad band has found it") {
  World world;
  world.of_spectral.hum_share = 0.1;
  world.of_spectral.is_broadband = GENERATE(true, false);
  if (world.of_spectral.is_broadband) world.of_spectral.residual = 0.09;
  world.check(small_scan, {spectral_fit, waveform_fit}, by_waveform, Reason::equation_holds);
  world.of_waveform.band.misfit = 0.03;
  world.check(small_scan, {spectral_fit, waveform_fit, its_wave}, by_spectral, Reason::waveform_falls_short);
}

TEST_CASE("a scan's waveform fit has to cut sigma, unless it has the 5-point stencil") {
  World world;
  world.of_trial.sigma_over_spectral = 0.8;
  world.check(large_scan, {spectral_fit, its_wave, trial_tile}, by_spectral, Reason::trial_gains_little);
  for (RegionsReport* fit : {&world.of_trial, &world.of_waveform}) fit->regions[0].waveform->scheme.order = 2;
  world.check(large_scan, {spectral_fit, its_wave, trial_tile, waveform_fit}, by_waveform,
              Reason::equation_holds);
  world.of_trial.band.misfit = 0.1;
  world.check(large_scan, {spectral_fit, its_wave, trial_tile}, by_spectral, Reason::trial_falls_short);
}

TEST_CASE("where the spectral fit fails or fixes no map, the others take over") {
  World world;
  world.of_spectral.is_white = true;
  world.check(large_scan, {spectral_fit, its_wave}, by_spectral, Reason::only_noise);
  world.of_spectral.is_white = false;
  world.of_spectral.noise_share = 0.9;
  world.check(large_scan, {spectral_fit, trial_tile, waveform_fit}, by_waveform,
              Reason::spectral_undetermined);
  world.obstacle = Obstacle::diverged;
  world.check(small_scan, {spectral_fit, waveform_fit}, by_waveform, Reason::spectral_failed);
  world.check({.has_waveform_solver = false}, {spectral_fit, training}, by_network, Reason::spectral_failed);
}

TEST_CASE("the wavenumber analysis overrules a spectral fit that strays from it, where it is a fair judge") {
  constexpr Task task{.is_tiled = true, .suits_analysis = true};
  World world;
  world.check(task, {direct_fit, spectral_fit, its_wave, trial_tile, waveform_fit}, by_waveform,
              Reason::equation_holds);
  world.of_spectral.speed_exponent = 0.5;
  world.of_spectral.residual = 0.03;
  const std::vector stages{direct_fit, spectral_fit, its_wave};
  world.sigmas_apart = 2;
  world.check(task, stages, by_spectral, Reason::data_depart);
  world.sigmas_apart = 4;
  world.check(task, stages, MapSource::direct, Reason::spectral_strays);
  SECTION("it is not, if either fit may be aliased") {
    world.of_spectral.points_per_wavelength = 2.5;
    world.check(task, stages, by_spectral, Reason::data_depart);
  }
  SECTION("a close fit on a plane is not overruled, and one on a line is") {
    world.of_spectral.residual = 0.01;
    world.check(task, stages, by_spectral, Reason::data_depart);
    world.of_spectral.is_line = true;
    world.check(task, stages, MapSource::direct, Reason::spectral_strays);
  }
  SECTION("a few nodes make no wavenumber analysis") {
    world.of_direct.supported_nodes = 10;
    world.check(task, stages, by_spectral, Reason::data_depart);
  }
  SECTION("it takes over where the spectral fit fixes no map, unless it finds no wave either") {
    world.of_spectral.noise_share = 0.9;
    world.check(task, stages, MapSource::direct, Reason::spectral_strays);
    world.of_direct.has_wave = false;
    world.check(task, {direct_fit, spectral_fit, trial_tile, waveform_fit}, by_waveform,
                Reason::spectral_undetermined);
  }
}

TEST_CASE("the default fits no more tiles once the direct fit's maps are known to count") {
  Task task{.is_tiled = true, .suits_analysis = true};
  World world;
  world.of_spectral.speed_exponent = 0.5;
  world.of_first_tiles = {.are_all_tiles = false, .residual = 0.03, .sigma_over_direct = 0.8, .seconds = {}};
  world.check(task, {direct_fit, Stage::fallback, its_wave}, MapSource::direct,
              Reason::spectral_gains_little);
  Reason reason = Reason::data_depart;
  SECTION("the first tiles fix the maps better, with a fair residual and no current") {
    world.of_first_tiles.sigma_over_direct = 0.5;
    world.of_first_tiles.residual = 0.06;
    world.check(task, {direct_fit, Stage::fallback, its_wave}, MapSource::direct,
                Reason::spectral_gains_little);
    world.of_first_tiles.residual = 0.03;
    world.of_direct.current = 0.5;
    world.check(task, {direct_fit, Stage::fallback, its_wave}, MapSource::direct, Reason::current);
    world.of_direct.current.reset();
  }
  SECTION("the equation holds") { world.of_first_tiles.residual = 0.02; }
  SECTION("the method is named") {
    task.method = Method::spectral;
    reason = Reason::method_named;
  }
  world.check(task, {direct_fit, spectral_fit, its_wave}, by_spectral, reason);
}

TEST_CASE("the direct fit's maps count if the spectral fit leaves much more unexplained") {
  constexpr Task task{.data = DataKind::complex, .suits_analysis = true};
  World world;
  world.sigmas_apart = 0.7;
  world.of_spectral.residual = 0.03;
  world.of_direct.normalised_residual = 0.01;
  world.check(task, {direct_fit, spectral_fit}, MapSource::direct, Reason::spectral_gains_little);
  SECTION("the direct fit leaves about as much, and has no smaller sigma") {
    world.of_direct.normalised_residual = 0.03;
    world.of_first_tiles.sigma_over_direct = 2;
    world.check(task, {direct_fit, spectral_fit}, MapSource::direct, Reason::spectral_gains_little);
    world.of_first_tiles.sigma_over_direct = 1;
  }
  SECTION("its map is uniform, and fixed by the data") {
    world.of_spectral.uniform_speed = {1, 0.01};
    world.of_spectral.main.emplace().open_share = 0.5;
    world.check(task, {direct_fit, spectral_fit}, MapSource::direct, Reason::spectral_gains_little);
    world.of_spectral.main->open_share = 0;
  }
  SECTION("the equation holds closely, and its sigma is the smaller") {
    world.of_spectral.residual = 0.005;
    world.of_direct.normalised_residual = 0.001;
    world.of_first_tiles.sigma_over_direct = 1.1;
    world.check(task, {direct_fit, spectral_fit}, MapSource::direct, Reason::spectral_gains_little);
    world.of_first_tiles.sigma_over_direct = 0.9;
  }
  world.check(task, {direct_fit, spectral_fit}, by_spectral, Reason::complex_data);
}

TEST_CASE("whatever the stages report, each runs at most once, and the one whose maps count has run") {
  Random random(1);
  const auto toss = [&] { return random.uniform() < 0.3; };
  const auto rarely = [&] { return random.uniform() < 0.1; };
  std::set<Reason> reasons;
  for (int draw = 0; draw < 5000; ++draw) {
    const Task task{.data = toss() ? static_cast<DataKind>(1 + draw % 3) : DataKind::record,
                    .has_waveform_solver = !rarely(),
                    .is_anisotropic = rarely(),
                    .has_several_recordings = rarely(),
                    .is_tiled = toss(),
                    .sets_waveform_options = rarely(),
                    .sets_training_steps = toss(),
                    .suits_analysis = !toss(),
                    .has_medium = rarely(),
                    .may_need_open_boundary = rarely()};
    World world;
    if (may_change_method(task) && toss()) world.obstacle = Obstacle::no_change;
    if (task.may_need_open_boundary && toss()) world.of_spectral.open.emplace();
    world.of_direct.has_wave = !toss();
    if (task.has_medium && toss()) world.of_direct.current = 0.5;
    world.sigmas_apart = toss() ? 4 : 1;
    world.of_spectral.residual = toss() ? 0.1 : 0.001;
    if (task.suits_analysis && world.of_direct.has_wave)
      world.of_first_tiles = {!toss(), world.of_spectral.residual, toss() ? 2 : 0.5, {}};
    world.of_spectral.is_white = rarely();
    world.of_spectral.noise_share = toss() ? 0.9 : 0;
    world.of_spectral.hints_at_anisotropy = toss();
    if (toss()) world.of_spectral.divergence_form = 1;
    for (RegionsReport* fit : {&world.of_trial, &world.of_waveform}) {
      fit->band.misfit = toss() ? NAN : 0.02;
      fit->sigma_over_spectral = toss() ? 2 : 0.5;
      fit->regions[0].waveform->keeps_start = toss();
    }
    const auto [stages, choice] = world.play(task);
    const Stage source = choice.reason == Reason::few_sensors ? Stage::open
                         : choice.source == MapSource::direct ? direct_fit
                         : choice.source == by_network        ? training
                         : choice.source == by_spectral       ? spectral_fit
                                                              : waveform_fit;
    REQUIRE(std::ranges::count(stages, source) == 1);
    reasons.insert(choice.reason);
  }
  // The draws reach every reason but method_named, which the default never gives.
  CHECK_FALSE(reasons.contains(Reason::method_named));
  CHECK(reasons.size() == static_cast<std::size_t>(Reason::equation_holds));
}

}  // namespace sdpinn::test
