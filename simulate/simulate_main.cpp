#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/program/command.hpp"
#include "common/program/terminal.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {
namespace {

struct Overrides {
  std::optional<int> seed;
  std::string data;
};

void run(const CommandPaths& paths, const Overrides& overrides) {
  const Scene scene = overrides.seed ? load_seeded_scene(paths.input, *overrides.seed, overrides.data)
                                     : load_scene(paths.input, overrides.data);
  check_output(paths.output, paths.input);
  SimulationNotes notes;
  Dataset dataset;
  try {
    dataset = simulate(scene, terminal_progress(), &notes);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", paths.input.string(), error.what()));
  }
  write_dataset(paths.output, dataset);

  const Grid& grid = scene.grid;
  const Observation& observation = dataset.observation;
  const std::string frames =
      scene.body ? fmt::format("three components at {:g} Hz", fmt::join(scene.body->frequencies, ", "))
      : !observation.phasors.empty() ? fmt::format("{} complex frames", observation.phasors.size())
      : !observation.more_recordings.empty()
          ? fmt::format("{} recordings of {} frames", observation.more_recordings.size() + 1, grid.nt)
          : fmt::format("{} frames", grid.nt);
  fmt::print("{}: {}{}{} locations, {}{}\n{}\n", paths.output.string(), grid.nx,
             grid.is_line() ? "" : fmt::format(" x {}", grid.ny),
             grid.is_volume() ? fmt::format(" x {}", grid.nz) : "", frames,
             dataset.truth_frequency
                 ? fmt::format("; the truth holds at --frequency {:g}", *dataset.truth_frequency)
                 : fmt::format(" of the equation '{}'", scene.equation.name),
             notes.summary);
  for (auto [name, map] : dataset.truth) {
    std::erase_if(map, [](double value) { return std::isnan(value); });
    fmt::print("{}: {:.4g} to {:.4g}\n", name, std::ranges::min(map), std::ranges::max(map));
  }
  for (const std::string& warning : notes.warnings) fmt::print(stderr, "warning: {}\n", warning);
}

}  // namespace
}  // namespace sdpinn

int main(int argc, char** argv) {
  using namespace sdpinn;
  Overrides overrides;
  const Command command{
      "sdpinn-simulate",
      "Simulates a scene, and writes its field with the true maps.",
      "sdpinn-simulate simulate/scenes/smooth.toml --seed 2 -o field.h5",
      "SCENE",
      "A TOML scene",
      "The dataset to write (HDF5)",
      {{"seed", &overrides.seed, "Draws the ranges and the random media; auto keeps the scene's seed",
        Rule::at_least(0)},
       {"data", &overrides.data, "A folder to search first for the map files that the scene names"}}};
  return run_command(argc, argv, command, [&](const CommandPaths& paths) { run(paths, overrides); });
}
