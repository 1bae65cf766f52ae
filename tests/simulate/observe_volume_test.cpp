#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "sdpinn/simulate.hpp"

namespace sdpinn::test {
namespace {

constexpr Grid voxels{12, 10, 0, 1, 1.5, 1, 40, 2};

// Three components of size 1 in the voxels with x < 6, and still air beyond.
Dataset half_in_air() {
  Dataset dataset{{voxels, {}, {}, {}, {}}, {}};
  Observation& observation = dataset.observation;
  observation.components = 3;
  observation.phasors.resize(3, {50, {}});
  for (std::size_t i = 0; i < voxels.locations(); ++i) {
    const bool is_inside = i < voxels.voxel(6, 0, 0);
    observation.mask.push_back(is_inside ? 1 : 0);
    dataset.truth["c2"].push_back(is_inside ? 4 : NAN);
    for (int axis = 0; axis < 3; ++axis)
      observation.phasors[axis].u.push_back(
          std::polar(observation.mask[i], 0.7 * static_cast<double>(i) + axis));
  }
  return dataset;
}

Observation seen_with(const ObserveOptions& options) { return observe(half_in_air(), options).observation; }
Observation seen_with(const Flaws& flaws) { return seen_with({0, 1, "none", {}, 1, 0, flaws}); }

std::vector<std::complex<double>> change_in(const Observation& seen, int axis) {
  std::vector<std::complex<double>> change = seen.phasors[axis].u;
  std::ranges::transform(change, half_in_air().observation.phasors[axis].u, change.begin(), std::minus());
  return change;
}

double rms_from(const std::vector<std::complex<double>>& values, int first_x) {
  double squares = 0;
  for (std::size_t i = voxels.voxel(first_x, 0, 0); i < voxels.voxel(first_x + 6, 0, 0); ++i)
    squares += std::norm(values[i]);
  return std::sqrt(2 * squares / static_cast<double>(values.size()));
}

}  // namespace

TEST_CASE("a volume's noise is a share of the field within the mask, and fills the air too") {
  const auto noise = change_in(seen_with(ObserveOptions{0.1, 1, "none", {}}), 2);
  for (const int first_x : {0, 6}) CHECK(rms_from(noise, first_x) == Approx(0.1).epsilon(0.04));
  const Observation unmasked = seen_with(Flaws{.unmasked = 2});
  CHECK(unmasked.mask.empty());
  CHECK(rms_from(change_in(unmasked, 1), 0) == 0);
  CHECK(rms_from(change_in(unmasked, 1), 6) == Approx(2).epsilon(0.04));
}

TEST_CASE("a hole in a volume has three ranges, and takes all components") {
  const Observation seen = seen_with(ObserveOptions{0, 1, "none", {"1:3,2:5,4:8"}});
  for (const Phasor& phasor : seen.phasors) {
    CHECK(std::ranges::count_if(phasor.u, [](auto value) { return std::isnan(value.real()); }) == 2 * 3 * 4);
    CHECK(std::isnan(phasor.u[voxels.voxel(2, 4, 7)].real()));
  }
  CHECK_THROWS_WITH(seen_with(ObserveOptions{0, 1, "none", {"1:3,2:5"}}), Catch::Contains("0:12,0:10,0:40"));
}

TEST_CASE("given values in a volume keep to the mask") {
  const auto given = [](const char* pattern) {
    return std::ranges::count(seen_with(ObserveOptions{0, 1, pattern, {}}).given.at("c2"), 4.0);
  };
  CHECK(given("edges") == 6 * 10 * 40 - 4 * 8 * 38);
  CHECK(given("random") == 40);
  CHECK(given("diagonal") == 20);
  CHECK(given("grid") == 16);
  CHECK_THROWS_WITH(given("rbd"), Catch::Contains("--given edges"));
}

TEST_CASE("each slice gains one phase, or one offset, of the stated size") {
  const auto clean = half_in_air().observation.phasors[0].u,
             turned = seen_with(Flaws{.slice_jumps = 0.3}).phasors[0].u,
             offsets = change_in(seen_with(Flaws{.slice_offsets = 0.3}), 0);
  double squares = 0;
  for (int z = 0; z < voxels.nz; ++z) {
    const std::size_t other = voxels.voxel(4, 7, z);
    CHECK(std::abs(turned[z] / clean[z] - turned[other] / clean[other]) < 1e-12);
    CHECK(std::abs(turned[z]) == Approx(1));
    CHECK(std::abs(offsets[z] - offsets[other]) < 1e-12);
    squares += std::pow(std::arg(turned[z] / clean[z]), 2);
  }
  CHECK(std::sqrt(squares / voxels.nz) == Approx(0.3).epsilon(0.3));
  CHECK(rms_from(offsets, 0) == Approx(0.3).epsilon(0.25));
}

TEST_CASE("the phases of one period jump as their complex frame does") {
  Dataset frames = half_in_air(), phases = frames;
  frames.observation.components = phases.observation.components = 1;
  frames.observation.phasors.resize(1);
  phases.observation.phasors.clear();
  phases.observation.grid.nt = 4;
  const auto at_phase = [](std::complex<double> u, std::size_t k) {
    return (u * std::polar(1.0, std::numbers::pi / 2 * static_cast<double>(k))).real();
  };
  for (std::size_t i = 0; i < 4 * voxels.locations(); ++i)
    phases.observation.u.push_back(at_phase(frames.observation.phasors[0].u[i / 4], i % 4));
  const ObserveOptions options{0, 1, "none", {}, 1, 0, {.slice_jumps = 1}};
  const Field record = observe(phases, options).observation.u;
  const auto frame = observe(frames, options).observation.phasors[0].u;
  for (std::size_t i = 0; i < 200; ++i)
    CHECK(record[i] == Approx(at_phase(frame[i / 4], i % 4)).margin(1e-12));
}

TEST_CASE("the bulk motion of a vector field is rigid") {
  const Observation seen = seen_with(Flaws{.bulk = 3});
  const std::array motion{change_in(seen, 0), change_in(seen, 1), change_in(seen, 2)};
  const std::size_t from = voxels.voxel(1, 2, 3), to = voxels.voxel(5, 9, 30);
  const std::array line{4 * voxels.dx, 7 * voxels.dy, 27 * voxels.dz};
  std::complex<double> stretch;
  double turn = 0;
  for (int axis = 0; axis < 3; ++axis) {
    stretch += line[axis] * (motion[axis][to] - motion[axis][from]);
    turn += std::abs(motion[axis][to] - motion[axis][from]);
    CHECK(rms_from(motion[axis], 0) > 1.5);
  }
  CHECK(std::abs(stretch) < 1e-9);
  CHECK(turn > 0.05);
}

TEST_CASE("smooth noise is smooth across slices, and surprises suit a volume") {
  const auto noise = change_in(seen_with(Flaws{.smooth = 1}), 0);
  std::vector<std::complex<double>> steps(noise.size());
  for (std::size_t i = 1; i < noise.size(); ++i) steps[i] = i % voxels.nz == 0 ? 0 : noise[i] - noise[i - 1];
  CHECK(rms_from(steps, 0) < 0.5 * rms_from(noise, 0));
  CHECK(rms_from(change_in(seen_with(Flaws{.surprises = 10}), 0), 0) > 0.1);
}

TEST_CASE("a flaw that means nothing in a volume, or outside one, is refused by name") {
  CHECK_THROWS_WITH(seen_with(Flaws{.misplaced = 0.1}),
                    Catch::Contains("--misplaced") && Catch::Contains("2D"));
  Dataset record{{{6, 6, 8, 1, 1, 1, 6}, Field(1728, 1), {}, {}, {}}, {}};
  CHECK_THROWS_WITH(observe(record, {0, 1, "none", {}, 1, 0, {.glints = 0.1}}), Catch::Contains("camera"));
  record.observation.grid = {36, 6, 8};
  CHECK_THROWS_WITH(observe(record, {0, 1, "none", {}, 1, 0, {.slice_jumps = 0.1}}),
                    Catch::Contains("--slice-jumps"));
  CHECK_THROWS_WITH(observe(record, {0, 1, "none", {}, 1, 0, {.unmasked = 1}}),
                    Catch::Contains("needs a mask"));
}

}  // namespace sdpinn::test
