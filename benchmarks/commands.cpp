// Whole commands, from the file to the result, with the classical estimate beside them.
#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>

#include "benchmarks/scans.hpp"
#include "benchmarks/support.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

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
    auto [dataset, clean] = make_scan(name);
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
  if (!recovery.u.empty() && !truth.observation.u.empty())
    state.counters["field_error"] = field_error(recovery, truth.observation);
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
BENCHMARK_CAPTURE(command, direct_large_frame, "direct", "large frame")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_large_frame, "local", "large frame")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_video, "refined", "video")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_video, "local", "video")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_lens, "refined", "lens")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_tenfold_lens, "refined", "tenfold lens")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_200, "refined", "200")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_200, "local", "200")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, direct_200_plate, "direct", "plate")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_200_plate, "refined", "plate")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_200_plate_one, "refined", "plate", 1)->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_200_plate, "local", "plate")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_200_flawed, "refined", "flawed")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_200_flawed, "local", "flawed")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, refined_body, "refined", "body")->Apply(timed<2>);
BENCHMARK_CAPTURE(command, local_body, "local", "body")->Apply(timed<2>);
BENCHMARK_CAPTURE(command, refined_volume, "refined", "volume")->Apply(timed<1>);
BENCHMARK_CAPTURE(command, local_volume, "local", "volume")->Apply(timed<1>);

}  // namespace
}  // namespace sdpinn
