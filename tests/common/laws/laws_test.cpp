#include <catch2/catch.hpp>
#include <numbers>

#include "common/laws/materials.hpp"
#include "common/laws/tissue.hpp"
#include "common/laws/water.hpp"
#include "common/medium/identify.hpp"
#include "common/numerics/random.hpp"

using namespace sdpinn;
using namespace sdpinn::laws;

namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr BulkSpeeds aluminium{6320, 3130};

double speed_of(const Law& law, double frequency, double parameter) {
  return std::exp(law.log_c2(std::log(two_pi * frequency), parameter) / 2);
}

// From 0.6 to 1.5 times the frequency, as it reads in these units.
DispersionCurve curve_of(const Law& law, double frequency, double parameter, double metres = 1,
                         double seconds = 1) {
  DispersionCurve curve;
  for (const double factor : {0.6, 0.75, 0.9, 1.1, 1.3, 1.5}) {
    curve.frequency.push_back(factor * frequency * seconds);
    curve.speed.push_back(speed_of(law, factor * frequency, parameter) * seconds / metres);
    curve.sigma.push_back(0);
  }
  return curve;
}

FoundMedium found_for(const MediumOptions& options, const DispersionCurve& curve) {
  return identify(*load_medium(options, load_equation("wave")), curve, {});
}

}  // namespace

TEST_CASE("Lamb waves have their published limits") {
  // Poisson's ratio is 1 / 4, for which Rayleigh (1885) gives 0.9194 of the shear speed.
  const BulkSpeeds speeds{std::sqrt(3.0), 1};
  const LambLaw a0(LambMode::a0, speeds, 100), s0(LambMode::s0, speeds, 100);
  const double plate_speed = std::sqrt(8.0 / 3);
  CHECK(speed_of(a0, 1, 6) == Approx(0.9194).epsilon(2e-4));
  CHECK(speed_of(s0, 1, 6) == Approx(0.9194).epsilon(2e-4));
  CHECK(speed_of(s0, 1, 1e-3) == Approx(plate_speed).epsilon(1e-5));
  CHECK(speed_of(a0, 1, 1e-5) ==
        Approx(std::sqrt(two_pi * 1e-5 * plate_speed / std::sqrt(12.0))).epsilon(2e-3));
}

TEST_CASE("in every material, S0 passes through Lame's wave, and A0 rises towards it") {
  for (const auto& [name, speeds, other_speeds] : materials) {
    INFO(name);
    const LambLaw a0(LambMode::a0, speeds, 1), s0(LambMode::s0, speeds, 1);
    CHECK(speed_of(s0, speeds.shear / std::sqrt(2.0) / 2e-3, 2e-3) ==
          Approx(std::sqrt(2.0) * speeds.shear).epsilon(1e-4));
    for (const double thickness : geometric_samples(1e-5, 5e-3)) {
      CHECK(speed_of(a0, 1e5, thickness) < speed_of(a0, 1e5, 1.3 * thickness));
      CHECK(speed_of(a0, 1e5, thickness) < speed_of(s0, 1e5, thickness));
    }
  }
}

TEST_CASE("water waves agree with the Shore Protection Manual, and ripples with Kelvin") {
  const WaterLaw water(1000);
  // Table C-1 has the depth over the wavelength, and over that in deep water.
  const double deep_wavelength = 9.81 * 100 / two_pi;
  for (const auto& [over_deep, over_own] : {std::pair(0.01, 0.04032), {0.1, 0.1410}, {0.5, 0.5018}})
    CHECK(over_deep * deep_wavelength / (10 * speed_of(water, 0.1, over_deep * deep_wavelength)) ==
          Approx(over_own).epsilon(3e-4));
  CHECK(speed_of(water, 13.5, 1) == Approx(0.231).epsilon(2e-3));
  CHECK(speed_of(water, 10, 1) > speed_of(water, 13.5, 1));
  CHECK(speed_of(water, 18, 1) > speed_of(water, 13.5, 1));
  CHECK(water.power(std::log(0.01), 1) == Approx(2).epsilon(1e-3));
  CHECK(water.power(0, 1000) == Approx(4).epsilon(1e-3));
}

TEST_CASE("a modulus and a damped wave have one wavenumber") {
  const std::complex<double> modulus(2450, 600);
  const DampedWave wave = wave_of(modulus, 314, 1000);
  CHECK(std::abs(std::complex(1.0, -wave.alpha / 314) / wave.c2 - 1000.0 / modulus) < 1e-12);
  CHECK(std::abs(modulus_of(wave, 314, 1000) - modulus) < 1e-9);
}

TEST_CASE("a band's map stands one to one for the parameter, in any unit of length") {
  Random random(1);
  const std::vector<std::shared_ptr<const PhysicalLaw>> all{
      std::make_shared<LambLaw>(LambMode::a0, aluminium, 1),
      std::make_shared<LambLaw>(LambMode::s0, aluminium, 1)};
  for (const auto& law : all) {
    for (int draw = 0; draw < 20; ++draw) {
      const double level = std::log(two_pi * random.uniform(3e5, 6e5)),
                   thickness = random.uniform(1.5e-3, 4e-3), metres = draw % 2 == 0 ? 1 : 1e-3;
      const BandLaw band(law, {level - 0.3, level, level + 0.2}, metres, 3e-3);
      const double map = band.map_of(thickness);
      const ParameterReading reading = band.read(map, 1e-4, 1e-4);
      CHECK(reading.value == Approx(thickness).epsilon(1e-3));
      CHECK(reading.bound == 0);
      CHECK(band.log_k2(level, map) ==
            Approx(law->log_k2(level, thickness) + 2 * std::log(metres)).margin(1e-3));
      CHECK(band.map_with(level, band.log_c2(level, map)) == Approx(map));
    }
  }
}

TEST_CASE("where the speed has levelled off, the parameter is a bound that holds") {
  const BandLaw water(std::make_shared<WaterLaw>(1000), {std::log(two_pi * 0.2)}, 1, 5);
  const ParameterReading deep = water.read(water.map_of(100) + 0.01, 0.01, 0.01);
  CHECK(deep.bound == 1);
  CHECK(deep.value > 10);
  CHECK(deep.value < 20);
  CHECK(water.read(water.map_of(5), 0.01, 0.01).bound == 0);
  CHECK(water.read(water.map_of(5), 0.5, 0.01).bound == 0);
  const BandLaw stretching(std::make_shared<LambLaw>(LambMode::s0, aluminium, 1), {std::log(two_pi * 5e4)}, 1,
                           1e-3);
  const ParameterReading thin = stretching.read(stretching.map_of(1e-3), 0.01, 0.01);
  CHECK(thin.bound == -1);
  CHECK(thin.value > 1e-3);
}

TEST_CASE("a plate's mode is found, and an unknown material is calibrated") {
  const LambMode mode = GENERATE(LambMode::a0, LambMode::s0);
  const DispersionCurve curve = curve_of(LambLaw(mode, aluminium, 1), 5e5, 3e-3);
  const FoundMedium named = found_for({"plate", "Aluminum"}, curve),
                    calibrated = found_for({.kind = "plate", .thickness = 3e-3}, curve);
  CHECK(named.mode == mode);
  CHECK(named.agreement == FoundMedium::Agreement::sound);
  CHECK(named.law->read(named.usual_map, 0, 0).value == Approx(3e-3).epsilon(0.011));
  CHECK(calibrated.mode == mode);
  CHECK(calibrated.speeds->shear == Approx(aluminium.shear).epsilon(0.025));
}

TEST_CASE("a law that the data contradict gets its likely fix") {
  const LambLaw law(LambMode::a0, aluminium, 1);
  const auto remedy_for = [](const MediumOptions& options, const DispersionCurve& curve) {
    const FoundMedium found = found_for(options, curve);
    CHECK(found.agreement == FoundMedium::Agreement::contradicted);
    CHECK(!found.law);
    return found.remedy.value_or(Remedy{0, 0});
  };
  CHECK(remedy_for({"plate", "acrylic"}, curve_of(law, 2e5, 3e-3)).material == "aluminium");
  CHECK(remedy_for({.kind = "plate", .material = "aluminium", .mode = "S0"}, curve_of(law, 2e5, 3e-3)).mode ==
        LambMode::a0);
  for (const auto& [metres, seconds] : {std::pair(1e-3, 1.0), {1e-3, 1e-6}, {1e-3, 1e-3}, {1.0, 1e-6}}) {
    const Remedy remedy = remedy_for({"plate", "aluminium"}, curve_of(law, 2e5, 3e-3, metres, seconds));
    CHECK(remedy.metres == metres);
    CHECK(remedy.seconds == seconds);
  }
  CHECK(remedy_for({.kind = "plate", .thickness = 3}, curve_of(law, 2e5, 3e-3)).thickness == 3e-3);
  CHECK(remedy_for({"water"}, curve_of(WaterLaw(1000), 1, 0.2, 1e-3)).metres == 1e-3);
  CHECK(remedy_for({"tissue"}, {{50}, {1600}, {0}}).metres == 1e-3);
}

TEST_CASE("a table's law is read in any order and unit, and is exact for a power law") {
  const TabulatedLaw law(
      "Thickness (mm);f_kHz;phase velocity [km/s]\n4;100;2\n1;400;2\n1;100;1\n4;400;4\n4;0;0\n1;200;\n");
  CHECK(law.name() == "thickness");
  CHECK(law.unit() == "m");
  CHECK(speed_of(law, 2e5, 2e-3) == Approx(2000));
  CHECK(law.covers(std::log(two_pi * 2e5)));
  CHECK(!law.covers(std::log(two_pi * 200)));
  using Catch::Matchers::Contains;
  CHECK_THROWS_WITH(TabulatedLaw("frequency,speed\n1,2\n2,3\n"), Contains("three columns"));
  CHECK_THROWS_WITH(TabulatedLaw("frequency,speed,h\n1,2,1\n2,3,1\n"),
                    Contains("fewer than two values of h"));
  CHECK_THROWS_WITH(TabulatedLaw("frequency,speed,h\n1,2,1\n1,3,1\n"), Contains("keep one mode"));
  CHECK_THROWS_WITH(TabulatedLaw("frequency,speed (knots),h\n1,2,1\n2,3,1\n"),
                    Contains("give that column in m/s"));
  CHECK_THROWS_WITH(TabulatedLaw("frequency,speed,c2\n1,2,1\n2,3,1\n"), Contains("cannot name a map"));
}
