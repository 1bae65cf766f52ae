// What the baselines' programs share: read, run, write, summarise.
#pragma once

#include <chrono>

#include "baselines/options.hpp"
#include "common/medium/stated_medium.hpp"
#include "common/observation.hpp"
#include "common/program/command.hpp"
#include "common/program/map_outputs.hpp"
#include "common/program/summary.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {

template <class Options>
concept TakesAnyRecordings = requires(Options options) {
  options.frequency;
};

template <class Options>
int run_baseline(int argc, const char* const* argv, const std::string& name, const std::string& purpose,
                 const std::string& example, Recovery (*method)(const Observation&, const Options&)) {
  Options options;
  ReadOptions reading;
  MapOutputs outputs;
  bool prints_findings = false;
  Command command{name,
                  purpose,
                  example,
                  "OBSERVATION",
                  "A dataset, or a recording in any format that sdpinn reads",
                  "The result to write (HDF5)",
                  describe(options),
                  TakesAnyRecordings<Options>};
  for (const Option& option : describe(reading)) command.options.push_back(option);
  for (const Option& option : describe(outputs)) command.options.push_back(option);
  command.options.push_back(findings_option(prints_findings));
  return run_command(argc, argv, command, [&](const CommandPaths& paths) {
    if constexpr (TakesAnyRecordings<Options>) reading.frequency = options.frequency;
    const Dataset dataset = read_and_echo(paths.inputs, reading);
    const Equation equation = load_equation(options.equation);
    // A law's file is an input too, which no output may replace.
    if constexpr (TakesAnyRecordings<Options>) laws::load_medium(options.medium, equation);
    check_outputs(with_map_outputs({paths.output}, outputs), paths.input);
    const auto start = std::chrono::steady_clock::now();
    Recovery recovery;
    try {
      recovery = method(dataset.observation, options);
    } catch (const InputError& error) {
      throw InputError(paths.input.string() + ": " + error.what());
    }
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    recovery.options.merge(option_values(describe(reading)));
    place_nodes(dataset.observation, recovery);
    write_result(paths.output, recovery);
    print_result(recovery, dataset, prints_findings);
    write_map_outputs(outputs, recovery, dataset);
    print_next_step(recovery, elapsed.count(), paths.output, outputs.picture);
  });
}

}  // namespace sdpinn
