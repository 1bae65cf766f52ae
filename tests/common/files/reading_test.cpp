#include <matio.h>

#include <algorithm>
#include <thread>

#include "common/observation.hpp"
#include "common/signal/traces.hpp"
#include "tests/common/samples.hpp"

namespace sdpinn::test {
namespace {

void check_is_fixture(const Dataset& dataset) {
  CHECK(dataset.observation.grid == fixture_field().grid);
  CHECK(dataset.observation.u == fixture_field().u);
}

// A struct `scan` with the field and its spacings.
void write_mat(const std::filesystem::path& path, mat_ft version) {
  std::vector<double> column_major = transposed({{4, 3, 9}, fixture_field().u}, {2, 1, 0}).values;
  std::array<std::size_t, 3> shape{4, 3, 9}, one{1, 1, 1};
  std::array<const char*, 4> names{"u", "dx", "dy", "dt"};
  std::array spacings{0.5, 0.25, 0.125};
  matvar_t* scan = Mat_VarCreateStruct("scan", 2, one.data(), names.data(), names.size());
  Mat_VarSetStructFieldByIndex(
      scan, 0, 0,
      Mat_VarCreate(nullptr, MAT_C_DOUBLE, MAT_T_DOUBLE, 3, shape.data(), column_major.data(), 0));
  for (std::size_t k = 0; k < spacings.size(); ++k) {
    Mat_VarSetStructFieldByIndex(
        scan, k + 1, 0, Mat_VarCreate(nullptr, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, one.data(), &spacings[k], 0));
  }
  mat_t* file = Mat_CreateVer(path.c_str(), nullptr, version);
  Mat_VarWrite(file, scan, MAT_COMPRESSION_NONE);
  Mat_Close(file);
  Mat_VarFree(scan);
}

struct Reread {
  Dataset dataset;
  ReadNotes notes;
};

Reread reread(const Observation& observation, const ReadOptions& options = {}) {
  const ScratchFolder folder;
  write_dataset(folder / "field.h5", {observation, {}});
  Reread result;
  result.dataset = read_dataset(folder / "field.h5", options, &result.notes);
  return result;
}

Observation plane_wave() {
  return sampled({12, 9, 80, 0.1, 0.2, 0.05},
                 [](double x, double y, double t) { return std::sin(3 * x + 2 * y - two_pi * t); });
}

}  // namespace

TEST_CASE("files of NumPy, SciPy and h5py give the same field, whatever their name") {
  const std::string name =
      GENERATE("stored.npz", "deflated_tyx.npz", "plain.mat", "struct_yxt.mat", "minimal.h5");
  CAPTURE(name);
  const ScratchFolder folder;
  std::filesystem::copy(fixture(name), folder / "misnamed.csv");
  const Dataset dataset = read_dataset(folder / "misnamed.csv");
  check_is_fixture(dataset);
  if (name == "struct_yxt.mat" || name == "minimal.h5") return;
  CHECK(dataset.truth.at("c2")[dataset.observation.grid.location(3, 1)] == 14 * 14);
}

TEST_CASE("npy files are read in either order and endianness") {
  check_is_fixture(read_dataset(fixture("big_endian_fortran.npy"), with_spacings(0.5, 0.25, 0.125)));
  check_is_fixture(read_dataset(fixture("half_tyx.npy"), with_spacings(0.5, 0.25, 0.125, "tyx")));
  CHECK_THAT(refusal(fixture("half_tyx.npy"), with_spacings(1, 1, 1)), Contains("tyx") && Contains("--axes"));
}

TEST_CASE("arrays inside structs are read from MAT v5 and v7.3") {
  const ScratchFolder folder;
  write_mat(folder / "scan.mat", GENERATE(MAT_FT_MAT5, MAT_FT_MAT73));
  ReadOptions options;
  options.var = GENERATE("", "u", "scan.u", "/scan/u");
  check_is_fixture(read_dataset(folder / "scan.mat", options));
  const std::string bytes = read_bytes(folder / "scan.mat");
  write_bytes(folder / "cut.mat", bytes.substr(0, bytes.size() - 100));
  CHECK_THAT(refusal(folder / "cut.mat"), Contains("truncated"));
}

TEST_CASE("every order of axes is found from coordinates, and applies to the maps") {
  const ScratchFolder folder;
  const Array<double> given{{4, 3}, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}};
  const Array<double> t{{9}, {1, 1.125, 1.25, 1.375, 1.5, 1.625, 1.75, 1.875, 2}};
  std::vector<std::size_t> order{0, 1, 2};
  do {
    const bool x_first = std::ranges::find(order, 0U) < std::ranges::find(order, 1U);
    write_arrays(folder / "scan.h5", {{"/run/v", transposed({{4, 3, 9}, fixture_field().u}, order)},
                                      {"/given/c2", x_first ? given : transposed(given, {1, 0})},
                                      {"/x", {{4, 1}, {0, 0.5, 1, 1.5}}},
                                      {"/y", {{3}, {0.5, 0.25, 0}}},
                                      {"/time", t}});
    const Dataset dataset = read_dataset(folder / "scan.h5");
    check_is_fixture(dataset);
    CHECK(dataset.observation.given.at("c2") == given.values);
  } while (std::next_permutation(order.begin(), order.end()));
}

TEST_CASE("a lone dx serves for dy, and flags override the file") {
  ReadOptions options;
  options.dx = 2;
  options.dt = 3;
  CHECK(read_dataset(fixture("big_endian_fortran.npy"), options).observation.grid == Grid{4, 3, 9, 2, 2, 3});
  ReadNotes notes;
  CHECK(read_dataset(fixture("plain.mat"), options, &notes).observation.grid == Grid{4, 3, 9, 2, 0.25, 3});
  CHECK_THAT(notes.warnings.back(), Contains("--dy"));
}

TEST_CASE("an axis of length one leaves a line") {
  const ScratchFolder folder;
  write_arrays(folder / "line.h5", {{"/u", {{12, 1, 9}, fixture_field().u}}});
  CHECK(read_dataset(folder / "line.h5", with_spacings(2, 5, 3)).observation.grid == Grid{12, 1, 9, 2, 1, 3});
  write_arrays(folder / "line.h5", {{"/u", {{1, 12, 9}, fixture_field().u}}});
  CHECK(read_dataset(folder / "line.h5", with_spacings(2, 5, 3)).observation.grid == Grid{12, 1, 9, 5, 1, 3});
}

TEST_CASE("several plausible arrays are listed, and var chooses one") {
  const ScratchFolder folder;
  const Array<double> field{{4, 3, 9}, fixture_field().u};
  write_arrays(folder / "two.h5", {{"/vx", field}, {"/vz", field}, {"/mask", {{4, 3}, Map(12, 1)}}});
  ReadOptions options = with_spacings(0.5, 0.25, 0.125);
  CHECK_THAT(refusal(folder / "two.h5", options),
             Contains("'vx' (4 x 3 x 9) or 'vz'") && Contains("--var") && !Contains("mask"));
  options.var = "vy";
  CHECK_THAT(refusal(folder / "two.h5", options), Contains("'vy'") && Contains("'vz'"));
  options.var = "vz";
  check_is_fixture(read_dataset(folder / "two.h5", options));
}

TEST_CASE("frames are counted from zero with the end excluded, and the echo says what was read") {
  const Observation whole = plane_wave();
  ReadOptions options;
  options.frames = "10:70";
  const auto [dataset, notes] = reread(whole, options);
  const Grid& grid = dataset.observation.grid;
  REQUIRE(grid.nt == 60);
  CHECK(dataset.observation.u[grid.sample(5, 2, 0)] == whole.u[whole.grid.sample(5, 2, 10)]);
  CHECK_THAT(notes.summary, Contains("axes xyt") && Contains("12 x 9 locations, 60 frames (10:70)") &&
                                Contains("dy = 0.2") && Contains("100% measured") &&
                                Contains("dominant frequency 1;") && Contains("8.7"));
  CHECK(notes.warnings.empty());
}

TEST_CASE("dead channels and infinite samples are masked with a warning, and offsets are kept") {
  Observation observation = plane_wave();
  const Grid& grid = observation.grid;
  std::ranges::fill(trace_at(observation, grid.location(0, 0)), 0.1);
  for (int y = 0; y < grid.ny; ++y) std::ranges::fill(trace_at(observation, grid.location(6, y)), 0);
  for (double& value : trace_at(observation, grid.location(3, 3))) value += 50;
  Field expected = observation.u;
  std::ranges::replace_if(
      expected, [](double value) { return value == 0.1; }, missing);
  std::fill_n(expected.begin() + grid.sample(6, 0, 0), grid.ny * grid.nt, missing);
  observation.u.back() = HUGE_VAL;
  expected.back() = missing;
  const auto [dataset, notes] = reread(observation);
  CHECK(same_values(dataset.observation.u, expected));
  REQUIRE(notes.warnings.size() == 2);
  CHECK_THAT(notes.warnings[1], Contains("10 dead") && Contains("(0, 0), (6, 0)"));
}

TEST_CASE("traces that the wave never reached, and fixed edges, are data") {
  const Observation unreached = sampled({30, 4, 40, 1, 1, 0.5}, [](double x, double, double t) {
    return x < t ? std::pow(std::sin((t - x) / 4), 6) : 0;
  });
  const Observation string = sampled(
      {21, 1, 40, 0.05, 1, 0.05}, [](double x, double, double t) { return x * (1 - x) * std::cos(5 * t); });
  for (const Observation& observation : {unreached, string}) {
    const auto [dataset, notes] = reread(observation);
    CHECK(dataset.observation.u == observation.u);
    CHECK(notes.warnings.empty());
  }
}

TEST_CASE("a volume of components is stored whole, and methods that stay in 2D name the way out") {
  Observation volume = sampled({5, 12, 9, 0.1, 0.2, 0.05},
                               [](double x, double y, double t) { return std::sin(3 * x + 2 * y - 9 * t); });
  volume.grid = {5, 4, 9, 0.1, 0.2, 0.05, 3, 0.3};
  volume.components = 2;
  CHECK_THAT(refusal([&] { check_observation(volume); }), Contains("2 recordings in a row"));
  volume.more_recordings.emplace_back(volume.u.rbegin(), volume.u.rend());
  volume.z = {1, 1.3, 1.6};
  volume.orientation = Orientation{{0, 1, 0, 5, -1, 0, 0, 6, 0, 0, 1, 7}, 2};
  check_observation(volume);
  const Observation back = reread(volume).dataset.observation;
  CHECK((back.grid == volume.grid && back.components == 2 && back.u == volume.u &&
         back.more_recordings == volume.more_recordings));
  CHECK_THAT(back.z, Catch::Approx(volume.z));
  REQUIRE(back.orientation);
  CHECK(back.orientation->space == 2);
  for (std::size_t k = 0; k < 12; ++k)
    CHECK(back.orientation->to_world[k] == Approx(volume.orientation->to_world[k]).margin(1e-12));
  CHECK_THAT(refusal([&] { require_one_gridded_record(volume, "the method"); }),
             Contains("stays in 2D") && Contains("--var"));
}

TEST_CASE("several threads can read and write at once") {
  const ScratchFolder folder;
  std::array<bool, 4> right{};
  {
    std::vector<std::jthread> threads;
    threads.reserve(right.size());
    for (bool& result : right) {
      threads.emplace_back([&] {
        write_dataset(folder / "shared.h5", read_dataset(fixture("struct_yxt.mat")));
        result = read_dataset(folder / "shared.h5").observation.u == fixture_field().u;
      });
    }
  }
  CHECK(std::ranges::count(right, true) == 4);
}

TEST_CASE("the outside recordings read with no more flags than they need") {
  const auto waves = outside_data("Waves_ObsAttenAlp5.mat"), line = outside_data("wave_1d.mat"),
             plate = outside_data("plate_scan.npy"), short_scan = outside_data("formats/three_frames.mat");
  if (waves.empty() || line.empty() || plate.empty() || short_scan.empty()) return;
  ReadOptions options;
  options.frames = "301:499";
  const Dataset authors = read_dataset(waves, options);
  CHECK(authors.observation.grid == Grid{30, 30, 198, 0.1, 0.1, 0.01});
  CHECK(std::ranges::max(authors.truth.at("c2")) == Approx(4.01).margin(0.01));
  CHECK(std::ranges::max(authors.truth.at("alpha")) == 5);

  ReadNotes notes;
  const Grid grid = read_dataset(line, {}, &notes).observation.grid;
  CHECK((grid.nx == 161 && grid.is_line() && grid.nt == 321));
  CHECK(grid.dx == Approx(std::numbers::pi / 160));
  CHECK(notes.warnings.empty());

  options = with_spacings(1, 1, 1);
  options.band = "0.055:0.08";
  CHECK(read_dataset(plate, options).observation.grid == Grid{64, 64, 240, 1, 1, 1});
  CHECK_THAT(refusal(short_scan), Contains("too few frames"));
}

}  // namespace sdpinn::test
