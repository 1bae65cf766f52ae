#include "pipelines/cells.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <chrono>

#include "common/figures/result_figures.hpp"
#include "common/medium/stated_medium.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "pipelines/bound.hpp"
#include "pipelines/fingerprint.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;

// Of this process and the commands that it has run.
double cpu_seconds() {
  double seconds = 0;
  for (const auto who : {RUSAGE_SELF, RUSAGE_CHILDREN}) {
    rusage usage{};
    getrusage(who, &usage);
    for (const timeval& time : {usage.ru_utime, usage.ru_stime}) seconds += time.tv_sec + 1e-6 * time.tv_usec;
  }
  return seconds;
}

std::string key_of(const MethodCall& call, const std::string& method_print,
                   const std::string& observation_print) {
  Fingerprint key;
  key.add(method_print).add(observation_print).add(call.rank).add(std::to_string(call.seed));
  key.add_numbers(Map{call.frequency.value_or(0), call.anisotropic ? 1.0 : 0.0});
  MediumOptions law = call.law;
  for (const auto& [name, value] : option_values(laws::describe(law))) key.add(value);
  if (fs::path(law.kind).is_absolute()) key.add_file(law.kind);
  return (fs::path(call.equation).is_absolute() ? key.add_file(call.equation) : key.add(call.equation)).hex();
}

void check_result(const Recovery& recovery, const Cell& cell, const Grid& grid) {
  std::vector<std::string> names;
  for (const Term& term : load_equation(cell.call.equation).terms) names.push_back(term.name);
  if (std::ranges::none_of(names, [&](const auto& name) { return recovery.maps.contains(name); })) {
    throw std::runtime_error(fmt::format("the result has none of the maps /{}", fmt::join(names, ", /")));
  }
  for (const auto& [name, map] : recovery.maps) {
    if (std::ranges::count(names, name) > 0 &&
        std::ranges::none_of(map, [](double value) { return std::isfinite(value); }))
      throw std::runtime_error(fmt::format("the result's map /{} has no finite value", name));
  }
  const auto size_of = [](const Grid& own) {
    return fmt::format("{} x {}{}", own.nx, own.ny, own.is_volume() ? fmt::format(" x {}", own.nz) : "");
  };
  if (std::tie(recovery.grid.nx, recovery.grid.ny, recovery.grid.nz) != std::tie(grid.nx, grid.ny, grid.nz)) {
    throw std::runtime_error(fmt::format("the result's maps are {}, and the observation is {}",
                                         size_of(recovery.grid), size_of(grid)));
  }
}

void keep_one_frame(Recovery& recovery, const Observation& observation) {
  const int frames = recovery.u.empty() ? 0 : recovery.grid.nt;
  recovery.grid = observation.grid;
  if (frames == 0) return;
  recovery.grid.nt = frames;
  const int k =
      std::clamp((shown_frame(observation) - recovery.first_frame) / recovery.frame_step, 0, frames - 1);
  recovery.u = figures::frame_of(recovery.u, recovery.grid, k);
  recovery.first_frame += k * recovery.frame_step;
  recovery.frame_step = recovery.grid.nt = 1;
}

}  // namespace

std::string Cell::label() const {
  std::vector<std::string> axes = axis_names;
  if (call.rank.empty()) std::erase(axes, "rank");
  return fmt::format("{}: {}, seed {}", call.method->name, label_of(*row, axes), call.seed);
}

std::vector<Cell> plan_cells(const Study& study, Inputs& inputs, const fs::path& folder, bool make_media) {
  struct Input {
    std::string print;
    std::optional<double> frequency;
  };
  std::map<std::string, Input> known;  // by identity
  const auto input_of = [&](const Row& row, std::uint64_t seed) {
    const std::string identity = inputs.identity(row, seed);
    const auto [place, is_new] = known.try_emplace(identity, Input{identity, {}});
    if (is_new && (make_media || fs::exists(inputs.file_of(row, seed)))) {
      const Dataset dataset = inputs.observed(row, seed);
      place->second = {fingerprint_of(dataset.observation), dataset.truth_frequency};
    }
    return place->second;
  };
  Settings methods;
  for (const Method& method : study.methods) methods[method.name] = fingerprint_of(method);
  std::map<fs::path, std::string> files;  // each is read once, however many cells name it
  const auto print_of = [&](const MethodCall& call) {
    std::string print = methods.at(call.method->name);
    for (const fs::path& file : files_named_by(call)) {
      if (!files.contains(file)) files[file] = Fingerprint().add_file(file).hex();
      print += files.at(file);
    }
    return print;
  };
  std::vector<Cell> cells;
  for (const Table& table : study.tables) {
    for (const Row& row : table.rows) {
      for (const auto& name : row.methods) {
        const Method* method = study.method(name);
        for (const std::uint64_t seed : seeds_of(table, *method)) {
          const Input input = input_of(row, seed);
          const MediumSource& medium = study.media.at(row.medium);
          const MethodCall call{method,
                                row.equation,
                                method->ranked ? row.rank : "",
                                seed,
                                medium.anisotropic,
                                input.frequency,
                                medium.law,
                                medium.split ? medium.split->task() : ""};
          const std::string key = key_of(call, print_of(call), input.print);
          cells.push_back({&table, &row, call, folder / name / (key + ".h5")});
        }
      }
    }
  }
  return cells;
}

void run_cell(const Cell& cell, const Dataset& dataset, const Inputs& inputs) {
  const Observation& observation = dataset.observation;
  const auto start = std::chrono::steady_clock::now();
  Recovery recovery;
  if (cell.call.method->is_bound()) {
    const auto [scene, noise] = inputs.scene_and_noise(*cell.row, cell.call.seed);
    recovery = cramer_rao_bound(scene, observation, noise);
  } else if (cell.call.method->command.empty()) {
    recovery = run_own_method(cell.call, observation);
  } else {
    // An output that a killed run left behind must not pass for this run's.
    const fs::path scratch = cell.beside(".work");
    fs::remove_all(scratch);
    fs::create_directory(scratch);
    recovery = run_command_method(cell.call, observation, dataset.sources, scratch, cell.beside(".log"));
    fs::remove_all(scratch);
    recovery.method = cell.call.method->name;
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  recovery.findings["seconds"] = fmt::format("{:.3f}", elapsed.count());
  recovery.findings.try_emplace("cpu_seconds", fmt::format("{:.3f}", cpu_seconds()));
  check_result(recovery, cell, observation.grid);
  keep_one_frame(recovery, observation);
  write_result(cell.file, recovery);
}

std::string failure_of(const Cell& cell) {
  return fs::exists(cell.beside(".failed")) ? read_file(cell.beside(".failed")) : "";
}

int shown_frame(const Observation& observation) {
  const int frames = observation.grid.nt;
  if (observation.u.empty()) return 0;
  return figures::strongest_frame(observation.u, trace_grid(observation), frames / 4, frames - frames / 4);
}

Map measured_frame(const Observation& observation, int frame) {
  Map values;
  if (!observation.u.empty()) values = figures::frame_of(observation.u, trace_grid(observation), frame);
  for (std::size_t i = 0; observation.u.empty() && i < observation.phasors[0].u.size(); ++i)
    values.push_back(observation.phasors[0].u[i].real());
  if (observation.positions.empty()) return values;
  Map on_nodes(observation.grid.locations(), NAN);
  for (std::size_t sensor = 0; const Position& place : from_first_node(observation))
    on_nodes[nearest_location(observation.grid, place)] = values[sensor++];
  return on_nodes;
}

}  // namespace sdpinn::pipeline
