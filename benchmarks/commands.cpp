// Whole commands, from the file to the result, with the classical estimate beside them.
#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>
#include <numbers>

#include "benchmarks/support.hpp"
#include "common/random.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

// A conformal map bends plane waves into an exact solution, here with 24 points per wavelength at the centre.
Dataset complex_frame() {
  constexpr int nx = 281, ny = 309;
  constexpr double wavelength = 24, radius = 150, bend = 0.05, noise = 0.05;
  Dataset dataset{{{nx, ny, 0, 1, 1}, {}, {}, {}, {}}, {}};
  Phasor& phasor = dataset.observation.phasors.emplace_back(Phasor{1, {}});
  Random random(1);
  for (int x = 0; x < nx; ++x) {
    for (int y = 0; y < ny; ++y) {
      const std::complex z((x - nx / 2.0) / radius, (y - ny / 2.0) / radius),
          w = radius * (z + bend * z * z * z);
      std::complex u{noise * random.normal(), noise * random.normal()};
      for (const auto& [size, angle] : {std::pair(1.0, 0.3), std::pair(0.6, 2.0), std::pair(0.4, 4.1)})
        u += std::polar(size, 2 * std::numbers::pi / wavelength * (w * std::polar(1.0, -angle)).real());
      phasor.u.push_back(u);
      dataset.truth["c2"].push_back(wavelength * wavelength / std::norm(1.0 + 3 * bend * z * z));
    }
  }
  return dataset;
}

// Shear waves from six sides at three frequencies, in an ellipsoid of tissue. Each is polarised along an axis
// and runs across it, so the modulus is uniform: the fit's work hardly depends on what it finds.
Dataset volume(int nx, int ny, int nz) {
  constexpr double voxel = 2.5e-3, storage = 3000, density = 1000, time_constant = 1e-4, noise = 0.03;
  Dataset dataset{{{nx, ny, 0, voxel, voxel, 1, nz, voxel}, {}, {}, {}, {}}, {}, 60};
  Observation& observation = dataset.observation;
  observation.components = 3;
  const auto place_of = [&](int node) {
    const int x = node / nz / ny, y = node / nz % ny, z = node % nz;
    return std::array{x - nx / 2.0, y - ny / 2.0, z - nz / 2.0};
  };
  const auto voxels = static_cast<int>(observation.grid.locations());
  Random random(1);
  for (const double frequency : {40, 60, 80}) {
    const double omega = 2 * std::numbers::pi * frequency;
    const auto k = omega * voxel * std::sqrt(density / storage / std::complex(1.0, omega * time_constant));
    for (int c = 0; c < 3; ++c) {
      Phasor& phasor = observation.phasors.emplace_back(Phasor{frequency, {}});
      for (int node = 0; node < voxels; ++node) {
        const auto place = place_of(node);
        std::complex u{noise * random.normal(), noise * random.normal()};
        for (const double angle : {0.5 + c, 3.0 + c})
          u += std::exp(std::complex(0.0, -1.0) * k *
                        (std::cos(angle) * place[(c + 1) % 3] + std::sin(angle) * place[(c + 2) % 3]));
        phasor.u.push_back(u);
      }
    }
  }
  for (int node = 0; node < voxels; ++node) {
    const auto [x, y, z] = place_of(node);
    observation.mask.push_back(std::hypot(x / nx, y / ny, z / nz) < 0.5 ? 1 : 0);
  }
  return dataset;
}

// As it is measured, and clean.
std::pair<Dataset, Observation> make_recording(const std::string& name) {
  if (name == "frame") return {complex_frame(), {}};
  if (name == "volume") return {volume(128, 128, 48), {}};
  static const std::map<std::string, std::pair<const char*, double>> scenes_and_noise{
      {"30", {"paper-alpha5", 0.1}}, {"96", {"large-96", 0.02}},       {"200", {"large-200", 0.02}},
      {"burst", {"burst", 0.05}},    {"plate", {"large-plate", 0.05}}, {"flawed", {"large-plate", 0.05}},
      {"body", {"body", 0.02}}};
  const auto [scene, noise] = scenes_and_noise.at(name);
  ObserveOptions options = name == "30" || name == "96" ? half_of_the_sensors() : ObserveOptions{};
  options.noise = noise;
  if (name == "flawed") options.flaws = {.gains = 0.1, .spikes = 0.001};
  Dataset clean = simulated(scene);
  Dataset seen = observe(clean, options);
  return {std::move(seen), std::move(clean.observation)};
}

// Each recording is made once, and removed when the program ends.
class Recordings {
 public:
  Recordings() { fs::create_directory(folder_); }
  Recordings(const Recordings&) = delete;
  Recordings& operator=(const Recordings&) = delete;
  ~Recordings() {
    std::error_code ignored;
    fs::remove_all(folder_, ignored);
  }

  fs::path path_of(const std::string& name) const { return folder_ / (name + ".h5"); }

  // With the clean field.
  const Dataset& truth_of(const std::string& name) {
    if (truths_.contains(name)) return truths_.at(name);
    auto [dataset, clean] = make_recording(name);
    write_dataset(path_of(name), dataset);
    dataset.observation.u = std::move(clean.u);
    return truths_[name] = std::move(dataset);
  }

 private:
  fs::path folder_ = fs::temp_directory_path() / fmt::format("sdpinn-bench-{}", getpid());
  std::map<std::string, Dataset> truths_;
};

// Returns its peak memory in bytes, or nothing if it failed. The kernel starts a child's peak from its
// parent's, so GNU time, which is small, stands between.
std::optional<double> run_quietly(std::vector<std::string> words) {
  const fs::path figure = fs::temp_directory_path() / fmt::format("sdpinn-bench-{}.peak", getpid());
  words[0] = SDPINN_PROGRAMS "/" + words[0];
  words.insert(words.begin(), {"time", "--format=%M", "--output=" + figure.string()});
  std::vector<char*> arguments(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  int status = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  const bool has_succeeded = status == 0 && waitpid(child, &status, 0) == child && status == 0;
  double kilobytes = 0;
  std::ifstream(figure) >> kilobytes;
  fs::remove(figure);
  return has_succeeded ? std::optional(1024 * kilobytes) : std::nullopt;
}

// The RMS of what a result's field misses of the clean one, as a share of that.
double field_error(const Recovery& result, const Observation& clean) {
  double misses = 0, squares = 0;
  for (std::size_t location = 0; location < clean.grid.locations(); ++location) {
    for (int t = 0; t < result.grid.nt; ++t) {
      const double truth = clean.u[location * clean.grid.nt + result.first_frame + t * result.frame_step];
      misses += std::pow(result.u[location * result.grid.nt + t] - truth, 2);
      squares += truth * truth;
    }
  }
  return std::sqrt(misses / squares);
}

void version(benchmark::State& state) {
  for ([[maybe_unused]] auto _ : state) {
    if (!run_quietly({"sdpinn-recover", "--version"})) state.SkipWithError("the command failed");
  }
}

void elastic_plate(benchmark::State& state) {
  const fs::path field = fs::temp_directory_path() / fmt::format("sdpinn-bench-{}.h5", getpid());
  std::optional<double> memory;
  for ([[maybe_unused]] auto _ : state)
    memory = run_quietly({"sdpinn-simulate", SDPINN_SOURCE_DIR "/benchmarks/full-plate.toml", "-o", field});
  fs::remove(field);
  if (!memory) return state.SkipWithError("the command failed");
  state.counters["memory"] = *memory;
}

// The method "local" is the classical estimate.
void command(benchmark::State& state, const std::string& method, const std::string& recording,
             int threads = all_threads) {
  static Recordings recordings;
  const Dataset& truth = recordings.truth_of(recording);
  const fs::path result = recordings.path_of("result");
  std::vector<std::string> words{method == "local" ? "sdpinn-baseline-local" : "sdpinn-recover",
                                 recordings.path_of(recording), "-o", result};
  if (method != "local")
    words.insert(words.end(), {"--method", method, "--threads", std::to_string(threads)});
  if (truth.truth_frequency)
    words.insert(words.end(), {"--frequency", fmt::to_string(*truth.truth_frequency)});
  std::optional<double> memory;
  for ([[maybe_unused]] auto _ : state) memory = run_quietly(words);
  if (!memory) return state.SkipWithError("the command failed");
  state.counters["memory"] = *memory;
  const Recovery recovery = read_result(result);
  if (!recovery.u.empty()) state.counters["field_error"] = field_error(recovery, truth.observation);
  for (const auto& [name, figures] : score(recovery.maps, truth))
    state.counters["rmse_" + name] = figures.rmse;
}

BENCHMARK(version)->Apply(timed<10>);
BENCHMARK(elastic_plate)->Apply(timed<1>);
BENCHMARK_CAPTURE(command, paper, "paper", "30")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, separable, "separable", "30")->Apply(timed<3>);
BENCHMARK_CAPTURE(command, refined, "refined", "30")->Apply(timed<2>);
BENCHMARK_CAPTURE(command, local, "local", "30")->Apply(timed<3>);
BENCHMARK_CAPTURE(command, spectral, "spectral", "burst")->Apply(timed<3>);
BENCHMARK_CAPTURE(command, refined_96, "refined", "96")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_96_one, "refined", "96", 1)->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_96, "local", "96")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, spectral_frame, "spectral", "frame")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_frame, "local", "frame")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_200, "refined", "200")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_200, "local", "200")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, direct_200_plate, "direct", "plate")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, spectral_200_plate, "spectral", "plate")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_200_plate, "refined", "plate")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_200_plate, "local", "plate")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_200_flawed, "refined", "flawed")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_200_flawed, "local", "flawed")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_body, "refined", "body")->Apply(timed<2>);
BENCHMARK_CAPTURE(command, local_body, "local", "body")->Apply(timed<2>);
BENCHMARK_CAPTURE(command, refined_volume, "refined", "volume")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_volume, "local", "volume")->Apply(timed<1>);

}  // namespace
}  // namespace sdpinn
