#include <catch2/catch.hpp>

#include "sdpinn/files.hpp"
#include "simulate/scene/stored_map.hpp"
#include "tests/simulate/scenes.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {
namespace {

const std::filesystem::path shipped = SDPINN_SOURCE_DIR "/simulate/scenes";

const std::string small_scene = R"(
[grid]
nx = 12
ny = 9
nt = 60
dx = 0.1
dy = 0.15
dt = 0.03
[solver]
refine = 2
[medium]
alpha = 0.5
c2 = { kind = "smooth", range = [1, 4] }
[[source]]
kind = "tone"
x = -0.5
y = 0.2
frequency = 1.5
)";

std::string edited(const std::string& from, const std::string& to) {
  std::string text = small_scene;
  return text.replace(text.find(from), from.size(), to);
}

TEST_CASE("Every shipped scene loads, and its field reaches the whole region", "[slow]") {
  int count = 0;
  for (const auto& file : std::filesystem::directory_iterator(shipped)) {
    CAPTURE(file.path());
    Scene scene = load_scene(file.path());
    ++count;
    if (scene.grid.locations() > 1000) continue;
    scene.solver.refine = 1;
    const Field u = field_of(scene);
    Map peaks(scene.grid.locations());
    for (std::size_t i = 0; i < u.size(); ++i) {
      peaks[i / scene.grid.nt] = std::max(peaks[i / scene.grid.nt], std::abs(u[i]));
    }
    CHECK(std::ranges::min(peaks) > 1e-3 * std::ranges::max(peaks));
  }
  CHECK(count >= 14);
}

TEST_CASE("sdpinn-simulate writes what the library computes, and --seed draws other media") {
  const ScratchFolder folder;
  write_bytes(folder / "scene.toml", small_scene);
  REQUIRE(
      run_program("sdpinn-simulate", {folder / "scene.toml", "--seed", "7", "-o", folder / "f.h5"}).status ==
      0);
  const Dataset written = read_dataset(folder / "f.h5");
  Scene scene = load_scene(folder / "scene.toml");
  CHECK(written.observation.grid == Grid{12, 9, 60, 0.1, 0.15, 0.03});
  CHECK(written.truth != simulate(scene).truth);
  scene.seed = 7;
  CHECK(written.truth == simulate(scene).truth);
  CHECK(relative_error(written.observation.u, field_of(scene)) < 1e-12);
}

TEST_CASE("A map comes from a file, scaled") {
  const ScratchFolder folder, data;
  write_bytes(folder / "scene.toml", small_scene);
  const Dataset first = simulate(load_scene(folder / "scene.toml"));
  write_dataset(data / "first.h5", first);
  write_bytes(folder / "scene.toml",
              edited("0.5", R"({ kind = "file", path = "first.h5", name = "c2", scale = 2 })"));
  CHECK_THROWS_WITH(load_scene(folder / "scene.toml"), Catch::Contains("first.h5"));
  const Map alpha = simulate(load_scene(folder / "scene.toml", data.path())).truth.at("alpha");
  CHECK(alpha[20] == 2 * first.truth.at("c2")[20]);
}

TEST_CASE("A map comes from a plain table of the grid's shape") {
  const ScratchFolder folder;
  write_bytes(folder / "scene.toml", edited("0.5", R"({ kind = "file", path = "map.csv" })"));
  const auto write_table = [&](int rows, int columns) {
    std::string text;
    for (int i = 0; i < rows * columns; ++i)
      text += std::to_string(i * 7 % 11) + ((i + 1) % columns ? "," : "\n");
    write_bytes(folder / "map.csv", text);
  };
  write_table(12, 9);
  CHECK(simulate(load_scene(folder / "scene.toml")).truth.at("alpha")[20] == 20 * 7 % 11);
  write_table(9, 12);
  CHECK_THROWS_WITH(load_scene(folder / "scene.toml"),
                    Catch::Contains("9 x 12") && Catch::Contains("12 x 9"));
}

TEST_CASE("On the authors' medium, paper-alpha5 resembles their field") {
  const auto file = outside_data("Waves_ObsAttenAlp5.mat");
  if (file.empty()) return;
  ReadOptions window;
  window.frames = "301:499";
  const Dataset theirs = read_dataset(file, window);
  Scene scene = load_scene(shipped / "paper-alpha5.toml");
  scene.media["c2"] = {read_stored_map(file, "c2", false, scene.grid)};
  const Dataset ours = simulate(scene);
  CHECK(ours.truth == theirs.truth);
  const auto rms = [](const Dataset& dataset, int x, int y) {
    double squares = 0;
    for (int t = 0; t < 198; ++t) squares += std::pow(dataset.observation.u[(x * 30 + y) * 198 + t], 2);
    return std::sqrt(squares / 198);
  };
  for (const int k : {0, 7, 14, 21, 28}) CHECK(rms(ours, k, k) == Approx(rms(theirs, k, k)).epsilon(0.3));
}

TEST_CASE("A bad scene gets status 2 and a message with the file and the cause") {
  const auto [from, to, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"frequency", "frequncy", "frequncy"},
      {"frequency = 1.5", "frequency = 1.5\nend_frequency = 2", "end_frequency"},
      {"dt = 0.03", "dt = 0", "dt"},
      {"nx = 12", "nx = 2000000000", "at most 1e9"},
      {"alpha = 0.5", "", "medium.alpha is missing"},
      {"alpha = 0.5", "alpha = 0.5\nkappa = 1", "medium.kappa is not used"},
      {"alpha = 0.5", "alpha = -1", "medium.alpha is -1"},
      {"[1, 4]", "[4, 1]", "[low, high]"},
      {"[1, 4]", "[1, 4e14]", "same units"},
      {"\"smooth\"", "\"marble\"", "marble"},
      {"x = -0.5", "x = -5e9", "nodes"},
      {"refine = 2", "margin = 2", "beyond solver.margin"},
      {"refine = 2", "order = 3", "2, 4, 6 or 8"},
      {"frequency = 1.5", "frequency = 1.5\ndelay = 50", "zero in every recorded frame"},
  }));
  const ScratchFolder folder;
  write_bytes(folder / "scene.toml", edited(from, to));
  const Outcome outcome = run_program("sdpinn-simulate", {folder / "scene.toml", "-o", folder / "f.h5"});
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Catch::Contains("scene.toml") && Catch::Contains(cause));
  CHECK_FALSE(std::filesystem::exists(folder / "f.h5"));
}

}  // namespace
}  // namespace sdpinn::test
