#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/observation.hpp"
#include "common/program/command.hpp"
#include "simulate/options.hpp"

namespace sdpinn {
namespace {

void run(const CommandPaths& paths, const ReadOptions& reading, const ObserveOptions& options) {
  const Dataset field = read_and_echo(paths.inputs, reading);
  check_output(paths.output, paths.input);
  Dataset observed;
  try {
    observed = observe(field, options);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", paths.input.string(), error.what()));
  }
  write_dataset(paths.output, observed);

  const Observation& observation = observed.observation;
  const Grid& grid = observation.grid;
  const auto known = [](double value) { return std::isfinite(value); };
  const std::vector<bool> measured = measured_traces(observation);
  std::size_t given = 0;
  for (std::size_t i = 0; i < grid.locations(); ++i)
    given += std::ranges::any_of(observation.given, [&](const auto& map) { return known(map.second[i]); });
  fmt::print("{}: {} of {} locations measured, {} with given coefficients, {:g}% noise\n",
             paths.output.string(), std::ranges::count(measured, true), measured.size(), given,
             100 * options.noise);
}

}  // namespace
}  // namespace sdpinn

int main(int argc, char** argv) {
  using namespace sdpinn;
  ObserveOptions options;
  ReadOptions reading;
  Command command{
      "sdpinn-observe",
      "Turns a complete field into an observation: noise, flaws, missing sensors, given coefficients.",
      "sdpinn-observe field.h5 --noise 0.2 --measured 0.5 --given rbd --hole 8:16,10:18 -o obs.h5",
      "FIELD",
      "A dataset, or a recording in any format that sdpinn reads",
      "The dataset to write (HDF5)",
      describe(options),
      true};
  command.options.push_back({"frequency", &reading.frequency,
                             "Of complex data, or of frames that are one period", Rule::positive()});
  for (const Option& option : describe(reading)) command.options.push_back(option);
  return run_command(argc, argv, command, [&](const CommandPaths& paths) { run(paths, reading, options); });
}
