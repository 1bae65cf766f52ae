// A very large plane, fitted on blocks of its nodes.
#include <catch2/catch.hpp>

#include "recover/slices/wave_bands.hpp"
#include "tests/recover/closed_forms.hpp"

namespace sdpinn::test {
namespace {

// Two plane waves of the frequency 1, on cells of the side 1.
Observation large_frame(double wavelength) {
  Observation observation{{401, 200, 0, 1, 1}, {}, {}, {}, {}};
  Phasor& phasor = observation.phasors.emplace_back(Phasor{1, {}});
  const double k = 2 * std::numbers::pi / wavelength;
  Random random(1);
  for (int x = 0; x < observation.grid.nx; ++x) {
    for (int y = 0; y < observation.grid.ny; ++y) {
      phasor.u.push_back(std::polar(1.0, k * (0.8 * x + 0.6 * y)) +
                         std::polar(0.5, k * (0.28 * y - 0.96 * x)) +
                         0.02 * std::complex<double>{random.normal(), random.normal()});
    }
  }
  return observation;
}

}  // namespace

TEST_CASE("a plane's blocks give it back, but at the rim") {
  const Box nodes{2, {11, 14, 1}};
  const Blocks blocks(nodes, {2, 3});
  const Eigen::ArrayXd x = indices_along(nodes, 0).cast<double>(), y = indices_along(nodes, 1).cast<double>();
  const Eigen::ArrayXd plane = 1 + 2 * x - 3 * y, misses = blocks.on_nodes(blocks.means_of(plane)) - plane;
  CHECK((x >= 1 && x <= 8 && y >= 2 && y <= 11).select(misses, 0).abs().maxCoeff() < 1e-12);
  Eigen::ArrayXd one_value = Eigen::ArrayXd::Constant(nodes.nodes(), NAN);
  one_value(4 * 14 + 5) = 7;
  CHECK((blocks.on_nodes(blocks.means_of(one_value)) == 7).count() == blocks.nodes_in_one());
}

TEST_CASE("only a wave with points to spare is moved to blocks, and its speed stays", "[slow]") {
  const auto [wavelength, nodes_in_block] = GENERATE(table<double, int>({{28, 2}, {12, 1}}));
  const Observation observation = large_frame(wavelength);
  WaveBands bands = wave_bands_of(observation, {});
  move_to_blocks(bands);
  CHECK(bands.blocks.nodes_in_one() == nodes_in_block);
  const Recovery result = recover(observation, quick("direct"));
  CHECK(rms_error(result.maps.at("c2"), wavelength * wavelength) < 0.005 * wavelength * wavelength);
  CHECK(result.support.size() == observation.grid.locations());
  CHECK(result.local_dispersion.speed.at(0).size() == observation.grid.locations());
}

}  // namespace sdpinn::test
