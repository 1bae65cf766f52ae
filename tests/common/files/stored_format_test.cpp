#include <thread>

#include "common/files/atomic_file.hpp"
#include "tests/common/samples.hpp"

namespace sdpinn::test {
namespace {

using Names = std::vector<std::string>;

Map ramp(double first) {
  Map map(12);
  for (double& value : map) value = first++;
  return map;
}

Dataset full_dataset() {
  Dataset dataset{fixture_field(), {{"alpha", ramp(0)}, {"vx", ramp(-5)}}};
  dataset.observation.u[5] = missing;
  dataset.observation.given = {{"c2", ramp(1)}};
  dataset.observation.given["c2"][3] = missing;
  dataset.observation.band = Band{0.5, 2};
  dataset.observation.noise_sd = 0.25;
  return dataset;
}

Recovery full_result() {
  Recovery recovery;
  recovery.method = "refined";
  recovery.grid = fixture_field().grid;
  recovery.first_frame = 7;
  recovery.frame_step = 2;
  recovery.maps = {{"alpha", ramp(0)}, {"c2", ramp(1)}};
  recovery.sigma = {{"c2", ramp(2)}};
  recovery.stages = {{"separable", {{"c2", ramp(3)}}}};
  recovery.u = fixture_field().u;
  recovery.history = {{0, 10}, {{"data", {2, 1}}}};
  recovery.options = {{"training.steps", "10"}, {"input.var", ""}};
  recovery.findings = {{"noise level", "\u03C3 = 0.1"}};
  recovery.verdict = "fine";
  recovery.warnings = {"one", "two\nlines"};
  recovery.seed = UINT64_MAX;
  return recovery;
}

}  // namespace

// Users' scripts rely on these names. A change that breaks this test needs a new format version.
TEST_CASE("format version 1 keeps its layout") {
  const ScratchFolder folder;
  write_dataset(folder / "dataset.h5", full_dataset());
  const Hdf5File dataset = Hdf5File::open(folder / "dataset.h5");
  CHECK(dataset.arrays() == Names{"/given/c2", "/truth/alpha", "/truth/vx", "/u"});
  CHECK(dataset.attributes("/") ==
        Names{"band_high", "band_low", "dt", "dx", "dy", "format_version", "noise_sd"});
  CHECK(dataset.integer("/", "format_version") == 1U);
  CHECK(dataset.number("/", "dy") == 0.25);
  CHECK(dataset.shape("/u") == Shape{4, 3, 9});
  CHECK(dataset.shape("/given/c2") == Shape{4, 3});
  CHECK(same_values(dataset.read<double>("/u").values, full_dataset().observation.u));

  write_result(folder / "result.h5", full_result());
  const Hdf5File result = Hdf5File::open(folder / "result.h5");
  CHECK(result.arrays() == Names{"/alpha", "/c2", "/history/losses/data", "/history/steps", "/sigma/c2",
                                 "/stages/separable/c2", "/u"});
  CHECK(result.attributes("/") == Names{"dt", "dx", "dy", "first_frame", "format_version", "frame_step",
                                        "method", "nt", "seed", "verdict", "version", "warnings"});
  CHECK(result.text("/options", "training.steps") == "10");
  CHECK(result.text("/", "version") == version());
  CHECK(result.read<float>("/c2").values[4] == 5);
}

TEST_CASE("a dataset comes back whole, and always has the same bytes") {
  const ScratchFolder folder;
  const Dataset dataset = full_dataset();
  write_dataset(folder / "first.h5", dataset);
  const Dataset back = read_dataset(folder / "first.h5");
  CHECK(back.observation.grid == dataset.observation.grid);
  CHECK(same_values(back.observation.u, dataset.observation.u));
  CHECK(same_values(back.observation.given.at("c2"), dataset.observation.given.at("c2")));
  CHECK(back.truth == dataset.truth);
  CHECK(back.observation.band.value_or(Band()).high == 2);
  CHECK(back.observation.noise_sd == 0.25);
  std::this_thread::sleep_for(std::chrono::milliseconds(1100));  // HDF5's time stamps count seconds
  write_dataset(folder / "second.h5", back);
  CHECK(read_bytes(folder / "first.h5") == read_bytes(folder / "second.h5"));
}

TEST_CASE("a result comes back whole, for a plane and for a line") {
  const ScratchFolder folder;
  Recovery recovery = full_result();
  recovery.history.losses["data/held out"] = {4, 3};
  if (GENERATE(false, true)) {
    recovery.grid = {12, 1, 9, 0.5, 1, 0.125};
    recovery.u.clear();
    recovery.warnings.clear();
  }
  write_result(folder / "result.h5", recovery);
  const Recovery back = read_result(folder / "result.h5");
  const auto fields = [](const Recovery& r) {
    return std::tie(r.method, r.grid, r.first_frame, r.frame_step, r.maps, r.sigma, r.stages, r.u,
                    r.history.steps, r.history.losses, r.options, r.findings, r.verdict, r.warnings, r.seed);
  };
  CHECK((fields(back) == fields(recovery)));
}

TEST_CASE("a volume's result comes back whole, in a format that only volumes get") {
  const ScratchFolder folder;
  Recovery recovery;
  recovery.grid = {.nx = 2, .ny = 3, .nt = 0, .dx = 0.5, .dy = 0.25, .dt = 1, .nz = 2, .dz = 3};
  recovery.maps = {{"c2", ramp(1)}, {"storage_modulus", ramp(2)}};
  recovery.sigma = {{"c2", ramp(3)}, {"storage_modulus", ramp(4)}};
  recovery.support = ramp(5);
  recovery.slack = ramp(6);
  recovery.local_dispersion = {{60}, {ramp(7)}, {ramp(8)}};
  recovery.quantity = "storage_modulus";
  recovery.units = {{"x", "mm"}, {"storage_modulus", "Pa"}};
  recovery.x = {1, 1.5};
  recovery.y = {0, 0.25, 0.5};
  recovery.z = {9, 6};
  recovery.features = {{{1, 0.25}, 2, 3, 4, 5, 6, 7.5}};
  const Orientation turned{{0, -1, 0, 10, 1, 0, 0, 20, 0, 0, 1, 30}, 2};
  recovery.orientation = turned;
  write_result(folder / "volume.h5", recovery);
  const Recovery back = read_result(folder / "volume.h5");
  const auto fields = [](const Recovery& r) {
    return std::tie(r.grid, r.maps, r.sigma, r.support, r.slack, r.local_dispersion.speed, r.quantity,
                    r.units, r.x, r.y, r.z, r.features.at(0).centre_z, r.features.at(0).area);
  };
  CHECK((fields(back) == fields(recovery)));
  CHECK(back.orientation.value_or(Orientation()).to_world == turned.to_world);
  CHECK(back.orientation.value_or(Orientation()).space == 2);
  const Hdf5File file = Hdf5File::open(folder / "volume.h5");
  CHECK(file.integer("/", "format_version") == 2U);
  CHECK(file.shape("/sigma/c2") == Shape{2, 3, 2});

  // One slice keeps its place, and these maps have the orientation's own shape.
  Recovery slice = full_result();
  slice.grid = {3, 4, 9, 1, 1, 1};
  slice.orientation = turned;
  write_result(folder / "slice.h5", slice);
  CHECK(Hdf5File::open(folder / "slice.h5").integer("/", "format_version") == 1U);
  CHECK(read_result(folder / "slice.h5").maps == slice.maps);
  CHECK(read_result(folder / "slice.h5").orientation.has_value());
}

TEST_CASE("another method's result needs only its maps") {
  const Recovery recovery = read_result(fixture("minimal_result.h5"));
  CHECK(recovery.grid == Grid{4, 3, 0, 1, 1, 1});
  CHECK(recovery.maps.at("c2")[recovery.grid.location(3, 1)] == 14 * 14);
  CHECK(recovery.maps.size() == 2);
  CHECK_THAT(refusal([] { read_result(fixture("minimal.h5")); }), Contains("holds no maps"));
  CHECK_THAT(refusal([] { read_result(fixture("plain.mat")); }), Contains("not an HDF5 file"));
}

TEST_CASE("a newer format version is refused") {
  const ScratchFolder folder;
  Hdf5File::create(folder / "new.h5").set_integer("/", "format_version", 4);
  CHECK_THAT(refusal(folder / "new.h5"), Contains("format_version 4") && Contains("upgrade"));
  CHECK_THAT(refusal([&] { read_result(folder / "new.h5"); }), Contains("format_version 4"));
}

TEST_CASE("a write that fails leaves the old file, and one through a link keeps the link") {
  const ScratchFolder folder;
  write_text(folder / "out", "old");
  Recovery broken = full_result();
  broken.sigma["c2"].pop_back();
  CHECK_THAT(refusal([&] { write_result(folder / "out", broken); }), Contains("/sigma/c2"));
  CHECK(read_bytes(folder / "out") == "old");
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
  std::filesystem::create_symlink("out", folder / "link");
  write_text(folder / "link", "new");
  CHECK(read_bytes(folder / "out") == "new");
}

}  // namespace sdpinn::test
