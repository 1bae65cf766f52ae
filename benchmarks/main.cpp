// make bench
// Runs every benchmark, and then prints the ratios that the project's speed is judged by.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <map>

namespace {

// Keeps each benchmark's seconds per iteration under its name, and its counters under "name counter".
class Collector : public benchmark::ConsoleReporter {
 public:
  Collector() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      if (run.error_occurred) continue;
      const std::string& name = run.run_name.function_name;
      values[name] = run.real_accumulated_time / static_cast<double>(run.iterations);
      for (const auto& [counter, value] : run.counters) values[fmt::format("{} {}", name, counter)] = value;
    }
  }

  std::map<std::string, double> values;
};

struct Ratio {
  const char *what, *top, *bottom, *target;
};

constexpr Ratio ratios[] = {
    {"the paper's losses and gradient: speed over a step of nested autograd", "plain_step/same_batch",
     "tuned_gradient/all", "2.5 or more"},
    {"the same, as a share of the sgemm rate", "tuned_gradient/all flops", "sgemm/all flops", "0.6 or more"},
    {"a whole step with SOAP: speed over nested autograd's with Adam", "plain_step/same_batch",
     "tuned_step/all", "2.5 or more"},
    {"the same, as a share of the sgemm rate", "tuned_step/all flops", "sgemm/all flops", "0.6 or more"},
    {"the banded factorisation, as a share of the zgemm rate", "factorisation flops", "zgemm flops",
     "0.4 or more"},
    {"the direct fit's iteration, as a share of FFTW's own rate", "direct_iteration frames",
     "fftw_pair frames", "0.6 or more"},
    {"ten times the area: the default's time", "command/refined_tenfold_lens", "command/refined_lens",
     "13 or less"},
    {"the same: its memory", "command/refined_tenfold_lens memory", "command/refined_lens memory",
     "13 or less"},
    {"all threads against one: sgemm", "sgemm/one", "sgemm/all", "the machine's limit"},
    {"all threads against one: the paper's step", "tuned_step/one", "tuned_step/all", "1.7 or more on two"},
    {"all threads against one: the default on 96 x 96", "command/refined_96_one", "command/refined_96",
     "1.7 or more on two"},
    {"all threads against one: the default on the plate", "command/refined_200_plate_one",
     "command/refined_200_plate", "1.7 or more on two"},
    {"the simulator's share of the bandwidth, order 2", "simulator/order_2 bytes_per_second",
     "memory_bandwidth bytes_per_second", "0.7 or more"},
    {"the simulator's share of the bandwidth, order 8", "simulator/order_8 bytes_per_second",
     "memory_bandwidth bytes_per_second", "0.7 or more"},
};

// Whole commands, in plain steps.
struct Budget {
  const char *what, *command, *classical, *target;
};

constexpr Budget budgets[] = {
    {"--version", "version", "", "0.03"},
    {"paper, 30 x 30 x 198", "command/paper", "command/local", "8"},
    {"separable, the same", "command/separable", "command/local", "0.8"},
    {"the default, the same", "command/refined", "command/local", "1.5"},
    {"spectral, a burst", "command/spectral", "", "0.7"},
    {"the default, 96 x 96 x 200", "command/refined_96", "command/local_96", "4"},
    {"the default, 200 x 200 x 500, ideal", "command/refined_200", "command/local_200", "12"},
    {"the default, 200 x 200 x 500, a plate with two modes", "command/refined_200_plate",
     "command/local_200_plate", "10"},
    {"the same, with unequal gains, spikes and timing errors", "command/refined_200_flawed",
     "command/local_200_flawed", "20"},
    {"direct, the plate without them", "command/direct_200_plate", "command/local_200_plate", "2"},
    {"spectral, one complex frame of 281 x 309", "command/spectral_frame", "command/local_frame", "4"},
    {"direct, one complex frame of 1000 x 1000", "command/direct_large_frame", "command/local_large_frame",
     "3"},
    {"the default, a beach video of 201 x 151 x 301", "command/refined_video", "command/local_video", "5"},
    {"the default, a body of 46 x 38 x 30", "command/refined_body", "command/local_body", "2"},
    {"the default, a volume of 128 x 128 x 48", "command/refined_volume", "command/local_volume", "25"},
};

void print_budgets(const std::map<std::string, double>& seconds) {
  const auto in_steps = [&](const char* name) {
    constexpr const char* step = "plain_step/authors_batch";
    return seconds.contains(name) && seconds.contains(step)
               ? fmt::format("{:.3g}", seconds.at(name) / seconds.at(step))
               : "";
  };
  fmt::print(
      "\n| command | seconds | plain steps | target | sdpinn-baseline-local, in plain steps "
      "|\n|---|---|---|---|---|\n");
  for (const auto& [what, command, classical, target] : budgets) {
    if (!seconds.contains(command)) continue;
    fmt::print("| {} | {:.3g} | {} | {} | {} |\n", what, seconds.at(command), in_steps(command), target,
               in_steps(classical));
  }
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  Collector collector;
  benchmark::RunSpecifiedBenchmarks(&collector);
  benchmark::Shutdown();
  fmt::print("\n| what | measured | target |\n|---|---|---|\n");
  for (const auto& [what, top, bottom, target] : ratios) {
    if (!collector.values.contains(top) || !collector.values.contains(bottom)) continue;
    fmt::print("| {} | {:.2f} | {} |\n", what, collector.values[top] / collector.values[bottom], target);
  }
  print_budgets(collector.values);
  return 0;
}
