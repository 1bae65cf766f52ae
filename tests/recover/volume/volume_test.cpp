// The default method on volumes, against closed forms.
#include <catch2/catch.hpp>

#include "common/mask.hpp"
#include "tests/recover/volume/shear_waves.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {
namespace {

bool warns_of(const Recovery& result, const std::string& words) {
  return std::ranges::any_of(
      result.warnings, [&](const std::string& warning) { return warning.find(words) != std::string::npos; });
}

double storage_miss(const Recovery& result) {
  return miss_of(where_supported(result.maps.at("storage_modulus"), result), true_storage);
}

// A wave along x, polarised along y, that meets a stiffer half at x = 0.
Eigen::Vector3cd wave_into_layer(const Eigen::Vector3d& place, double frequency) {
  const std::complex<double> i(0, 1), soft = wavenumber_at(frequency),
                                      stiff = wavenumber_at(frequency, 2 * true_storage);
  const auto reflected = (stiff - soft) / (stiff + soft);
  const double x = place.x() + uneven_voxels.dx / 2;
  return {0,
          x < 0 ? std::exp(-i * soft * x) + reflected * std::exp(i * soft * x)
                : (1.0 + reflected) * std::exp(-i * stiff * x),
          0};
}

// The steady waves of all frequencies, sampled in time.
Observation in_time(Observation steady, int frames, double dt) {
  const std::vector<Phasor> phasors = std::exchange(steady.phasors, {});
  steady.grid.nt = frames;
  steady.grid.dt = dt;
  std::vector<Field> records(3, Field(steady.grid.samples()));
  for (std::size_t p = 0; p < phasors.size(); ++p) {
    for (std::size_t i = 0; i < records[0].size(); ++i) {
      const double phase = 2 * std::numbers::pi * phasors[p].frequency * dt * static_cast<double>(i % frames);
      records[p % 3][i] += (phasors[p].u[i / frames] * std::polar(1.0, phase)).real();
    }
  }
  steady.u = records[0];
  steady.more_recordings = {records[1], records[2]};
  return steady;
}

}  // namespace

TEST_CASE("a volume's fit goes on from the rounds that it had kept", "[slow]") {
  const Observation observation = volume_of(uneven_voxels, waves_and_pressure, {50, 70}, 0.02);
  const ScratchFolder folder;
  RunControl control{[](const Progress& progress) { return progress.done < 1; }, folder / "run", true, {}};
  CHECK_THROWS_AS(recover(observation, tissue_at(60), control), Interrupted);
  const auto written = std::filesystem::last_write_time(folder / "run/direct-0.h5");
  control.progress = {};
  CHECK(recover(observation, tissue_at(60), control).maps == recover(observation, tissue_at(60)).maps);
  CHECK(std::filesystem::last_write_time(folder / "run/direct-0.h5") == written);
}

TEST_CASE("three components give both moduli, whatever the pressure does, in either sign convention",
          "[slow]") {
  Observation observation = volume_of(uneven_voxels, waves_and_pressure, {50, 70}, 0.02);
  if (GENERATE(false, true)) {
    for (Phasor& phasor : observation.phasors)
      std::ranges::transform(phasor.u, phasor.u.begin(), [](auto u) { return std::conj(u); });
  }
  const Recovery result = recover(observation, tissue_at(60));
  CHECK(result.status == Status::explained);
  CHECK(result.source == MapSource::direct);
  CHECK(result.warnings.empty());
  CHECK(result.features.empty());
  CHECK(storage_miss(result) < 0.01);
  CHECK(miss_of(result.maps.at("loss_modulus"), modulus_at(60).imag()) < 0.06);
  CHECK_FALSE(result.findings.contains("slices' phases"));
  CHECK_FALSE(result.findings.contains("slices' offsets"));
}

TEST_CASE("noise does not make a volume seem softer") {
  const Recovery result = recover(volume_of(uneven_voxels, shear_waves, {60}, 0.2), tissue_at(60));
  CHECK(median_of(result.maps.at("storage_modulus")) == Approx(true_storage).epsilon(0.025));
}

TEST_CASE("a layer keeps its edge, and does not pass for jumps between the slices") {
  const bool is_across_slices = GENERATE(false, true);
  const Grid grid = is_across_slices ? Grid{12, 12, 0, 2.5e-3, 2.5e-3, 1, 28, 2.5e-3}
                                     : Grid{28, 12, 0, 2.5e-3, 2.5e-3, 1, 12, 2.5e-3};
  const Motion motion = [&](const Eigen::Vector3d& place, double frequency) {
    return wave_into_layer(is_across_slices ? place.reverse().eval() : place, frequency);
  };
  const Recovery result = recover(volume_of(grid, motion, {50, 80}, 0.005), tissue_at(60));
  const auto at = [&](int depth) {
    return result.maps.at(
        "storage_modulus")[is_across_slices ? grid.voxel(6, 6, depth) : grid.voxel(depth, 6, 6)];
  };
  for (const int depth : {5, 11}) CHECK(at(depth) == Approx(true_storage).epsilon(0.06));
  for (const int depth : {16, 22}) CHECK(at(depth) == Approx(2 * true_storage).epsilon(0.1));
  CHECK_FALSE(result.findings.contains("slices' phases"));
}

TEST_CASE("the phases of a period and a record in time give what complex frames give", "[slow]") {
  const bool is_period = GENERATE(true, false);
  const Observation steady =
      volume_of(uneven_voxels, shear_waves, is_period ? Map{60} : Map{47, 60, 71}, 0.01);
  const Recovery result =
      recover(is_period ? in_time(steady, 4, 1.0 / 240) : in_time(steady, 96, 2e-3), tissue_at(60));
  CHECK(storage_miss(result) < 0.02);
}

TEST_CASE("phases that run backwards give the same loss") {
  Observation observation = in_time(volume_of(uneven_voxels, shear_waves, {60}, 0.01), 4, -1.0 / 240);
  observation.grid.dt *= -1;
  CHECK(miss_of(recover(observation, tissue_at(60)).maps.at("loss_modulus"), modulus_at(60).imag()) < 0.06);
}

TEST_CASE("five slices are enough for the curl, and three for each component alone", "[slow]") {
  Grid grid = uneven_voxels;
  grid.nx = grid.ny = 32;
  grid.nz = GENERATE(3, 4, 5, 7);
  CAPTURE(grid.nz);
  const Recovery result = recover(volume_of(grid, shear_waves, {60}, 0.01), tissue_at(60));
  CHECK(storage_miss(result) < 0.025);
  CHECK(result.findings.contains("physics") == (grid.nz >= 5));
  CHECK(result.findings.at("equation").ends_with("div u = 0") == (grid.nz >= 5));
  CHECK(warns_of(result, "The curl needs 5 slices") == (grid.nz < 5));
}

TEST_CASE("components of the wrong sign or order are found, named and put right") {
  Observation observation = volume_of(uneven_voxels, waves_and_pressure, {60}, 0.02);
  const Recovery right = recover(observation, tissue_at(60));
  std::swap(observation.phasors[0], observation.phasors[1]);
  for (auto& u : observation.phasors[2].u) u = -u;
  const Recovery result = recover(observation, tissue_at(60));
  CHECK(result.findings.at("components") == "(y, x, -z)");
  CHECK(warns_of(result, "taken as (y, x, -z)"));
  CHECK(result.maps.at("c2") == right.maps.at("c2"));
}

TEST_CASE("a motion that keeps its volume in no order is not explained") {
  Observation observation = volume_of(uneven_voxels, shear_waves, {60}, 0.01);
  // As from a scanner whose axes lie at 60 degrees to the voxels'.
  auto &x = observation.phasors[0].u, &y = observation.phasors[1].u, &z = observation.phasors[2].u;
  for (std::size_t i = 0; i < x.size(); ++i) {
    Eigen::Vector3cd u(x[i], y[i], z[i]);
    u = (Eigen::AngleAxisd(std::numbers::pi / 3, Eigen::Vector3d::Ones().normalized()).matrix() * u).eval();
    std::tie(x[i], y[i], z[i]) = std::tuple(u(0), u(1), u(2));
  }
  const Recovery result = recover(observation, tissue_at(60));
  CHECK(result.status == Status::partly_explained);
  CHECK(warns_of(result, "keep its volume"));
}

TEST_CASE("jumps from slice to slice are taken out", "[slow]") {
  const auto [phases, offsets, components] = GENERATE(
      table<double, double, int>({{0.2, 0, 3}, {3, 0, 3}, {0, 1, 3}, {0, 30, 3}, {0.5, 1, 3}, {0.5, 1, 1}}));
  CAPTURE(phases, offsets, components);
  Observation observation = volume_of(uneven_voxels, shear_waves, {60}, 0.02);
  observation.phasors.resize(observation.components = components);
  Random random(5);
  for (int z = 0; z < uneven_voxels.nz; ++z) {
    const std::complex<double> turn = std::polar(1.0, phases * random.normal());
    for (Phasor& phasor : observation.phasors) {
      const std::complex<double> offset{offsets * random.normal(), offsets * random.normal()};
      for (std::size_t i = z; i < phasor.u.size(); i += uneven_voxels.nz)
        phasor.u[i] = turn * phasor.u[i] + offset;
    }
  }
  const Recovery result = recover(observation, tissue_at(60));
  CHECK(storage_miss(result) < 0.025);
  CHECK(result.findings.contains("slices' phases") == (phases > 0));
  CHECK(result.findings.contains("slices' offsets") == (offsets > 0));
}

TEST_CASE("jumps that differ between the components are taken out too") {
  const double phases = GENERATE(0.2, 3.0);
  Observation observation = volume_of(uneven_voxels, shear_waves, {60}, 0.02);
  Random random(5);
  for (Phasor& phasor : observation.phasors) {
    for (int z = 0; z < uneven_voxels.nz; ++z) {
      const std::complex<double> turn = std::polar(1.0, phases * random.normal());
      for (std::size_t i = z; i < phasor.u.size(); i += uneven_voxels.nz) phasor.u[i] *= turn;
    }
  }
  const Recovery result = recover(observation, tissue_at(60));
  CHECK(storage_miss(result) < 0.025);
  CHECK(result.findings.contains("slices' phases"));
}

TEST_CASE("air round a body, quiet or loud, is found without a mask", "[slow]") {
  const double loudness = GENERATE(0.0, 3.0);
  Random random(6);
  const Motion ball = [&](const Eigen::Vector3d& place, double frequency) -> Eigen::Vector3cd {
    if (place.norm() < 0.024) return shear_waves(place, frequency);
    return Eigen::Vector3cd::NullaryExpr(
        [&] { return std::polar(loudness, random.uniform(0, 2 * std::numbers::pi)); });
  };
  const Grid grid{24, 24, 0, 2.5e-3, 2.5e-3, 1, 24, 2.5e-3};
  const Recovery result = recover(volume_of(grid, ball, {60}, 0.02), tissue_at(60));
  CHECK(result.status == Status::explained);
  CHECK(storage_miss(result) < 0.02);
  CHECK(result.support.front() < 0.01);
  CHECK(result.support[grid.voxel(12, 12, 12)] > 0.9);
}

TEST_CASE("missing voxels are filled in") {
  Observation observation = volume_of(uneven_voxels, shear_waves, {60}, 0.02);
  Random random(8);
  for (std::size_t i = 0; i < uneven_voxels.locations(); ++i) {
    if (random.uniform() > 0.15) continue;
    for (Phasor& phasor : observation.phasors) phasor.u[i] = NAN;
  }
  CHECK(storage_miss(recover(observation, tissue_at(60))) < 0.02);
}

TEST_CASE("a volume of noise determines no map") {
  const Motion still = [](const Eigen::Vector3d&, double) { return Eigen::Vector3cd::Zero(); };
  CHECK(recover(volume_of(uneven_voxels, still, {60}, 1), tissue_at(60)).status == Status::undetermined);
}

TEST_CASE("a scalar wave in a volume gives its speed, from a record in time", "[slow]") {
  Observation observation = in_time(volume_of(uneven_voxels, shear_waves, {47, 60, 71}, 0.01), 96, 2e-3);
  observation.components = 1;
  observation.more_recordings.clear();
  RecoverOptions options = tissue_at(60);
  options.medium = {};
  const Recovery result = recover(observation, options);
  CHECK(result.status == Status::explained);
  CHECK(result.z.size() == 14);
  CHECK(miss_of(result.maps.at("c2"), std::norm(modulus_at(60)) / true_storage / tissue_density) < 0.02);
}

TEST_CASE("a single slice of tissue is warned of its bias, and its components are fitted together") {
  Grid slice = uneven_voxels;
  slice.nz = 1;
  RecoverOptions options = tissue_at(60);
  options.method = "direct";
  const Recovery result = recover(volume_of(slice, wave_into_layer, {60}, 0.01), options);
  CHECK(warns_of(result, "single slice"));
  CHECK(result.maps.at("storage_modulus")[slice.location(5, 10)] == Approx(true_storage).epsilon(0.1));
}

TEST_CASE("what stays in 2D says so") {
  const Observation observation = volume_of(uneven_voxels, shear_waves, {60}, 0);
  RecoverOptions options;
  options.method = GENERATE("spectral", "waveform", "separable", "paper", "refined");
  options.anisotropic = options.method == "refined";
  CHECK_THROWS_WITH(recover(observation, options),
                    Catch::Contains("stays in 2D") && Catch::Contains("--var"));
}

}  // namespace sdpinn::test
