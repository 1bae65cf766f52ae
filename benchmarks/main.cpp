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
    {"the paper's losses and gradient: speed over nested autograd's", "nested_gradient", "tuned_gradient/all",
     "2.5 or more"},
    {"the same, as a share of the sgemm rate", "tuned_gradient/all flops", "sgemm/all flops", "0.6 or more"},
    {"a whole step with SOAP: speed over nested autograd's with Adam", "plain_step/same_batch",
     "tuned_step/all", "2.5 or more"},
    {"the same, as a share of the sgemm rate", "tuned_step/all flops", "sgemm/all flops", "0.6 or more"},
    {"paper, in plain steps", "whole_run/paper", "plain_step/authors_batch", "40 or less"},
    {"separable, in plain steps", "whole_run/separable", "plain_step/authors_batch", "3 or less"},
    {"refined, in plain steps", "whole_run/refined", "plain_step/authors_batch", "5 or less"},
    {"all threads against one: sgemm", "sgemm/one", "sgemm/all", "the machine's limit"},
    {"all threads against one: the paper's step", "tuned_step/one", "tuned_step/all", "1.7 or more on two"},
    {"all threads against one: separable", "whole_run/separable_one", "whole_run/separable",
     "1.7 or more on two"},
    {"all threads against one: refined", "whole_run/refined_one", "whole_run/refined", "1.7 or more on two"},
    {"96 x 96 against 30 x 30", "whole_run/refined_96", "whole_run/refined", "20 or less"},
    {"the simulator's share of the bandwidth, order 2", "simulator/order_2 bytes_per_second",
     "memory_bandwidth bytes_per_second", "0.7 or more"},
    {"the simulator's share of the bandwidth, order 8", "simulator/order_8 bytes_per_second",
     "memory_bandwidth bytes_per_second", "0.7 or more"},
};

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
  return 0;
}
