// sdpinn-inspect: what a file holds, how it would be read, and the command that would fit it.
#include <fmt/format.h>

#include <algorithm>

#include "common/figures/recording_figures.hpp"
#include "common/figures/recording_report.hpp"
#include "common/files/arrays/view.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/formats/images/frames_contents.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/program/command.hpp"
#include "common/program/map_outputs.hpp"
#include "common/program/shell_words.hpp"
#include "common/program/summary.hpp"
#include "common/text.hpp"

namespace {

using namespace sdpinn;

constexpr std::size_t most_listed = 40;             // of a file's arrays
constexpr std::size_t most_summarised = 1'000'000;  // a larger array is not loaded to show its range

std::string values_text(const Variable& variable) {
  double size = 1;
  for (const std::size_t length : variable.shape) size *= static_cast<double>(length);
  if (variable.is_complex || size > most_summarised) return variable.is_complex ? "complex" : "";
  try {
    std::vector<double> values = variable.values();
    std::erase_if(values, [](double value) { return std::isnan(value); });
    if (values.empty()) return "no values";
    const auto [low, high] = std::ranges::minmax(values);
    return size == 1 ? fmt::format("{:.6g}", low) : fmt::format("from {:.6g} to {:.6g}", low, high);
  } catch (const InputError&) {
    return "cannot be read";
  }
}

void list_arrays(const std::filesystem::path& path, Contents contents) {
  fmt::print("{}: {}\n", path.string(), to_text(contents.format));
  std::ranges::move(contents.booleans, std::back_inserter(contents.variables));
  std::ranges::stable_sort(contents.variables, std::greater(), [](const Variable& variable) {
    return std::pair(variable.squeezed_shape().size(), !variable.is_attribute);
  });
  for (std::size_t k = 0; k < std::min(contents.variables.size(), most_listed); ++k) {
    const Variable& variable = contents.variables[k];
    std::string shape = to_text(variable.shape);
    if (std::ranges::any_of(variable.dimensions, [](const std::string& name) { return !name.empty(); }))
      shape += fmt::format(" ({})", fmt::join(variable.dimensions, ", "));
    fmt::print("  {}\n", trim(for_terminal(fmt::format("{:<24} {:<20} {} {}", variable.name, shape,
                                                       values_text(variable), variable.units))));
  }
  if (contents.variables.size() > most_listed)
    fmt::print("  and {} more, none with more axes\n", contents.variables.size() - most_listed);
  for (const std::string& problem : contents.unreadable) fmt::print("  {}\n", problem);
}

// Reads the files, and gives an example value to each option that they need but lack. Returns those options'
// keys.
std::vector<std::string> read_with_examples(const CommandPaths& paths, ReadOptions& options, Dataset& dataset,
                                            ReadNotes& notes) {
  for (std::vector<std::string> supplied;;) {
    try {
      dataset = read_recordings(paths.inputs, options, &notes);
      return supplied;
    } catch (const NeedsOption& need) {
      if (std::ranges::count(supplied, need.key()) > 1) throw;
      fmt::print("needs {}: {}\n", flag_of(need.key()), need.what());
      supplied.emplace_back(need.key());
      set_option(describe(options), need.key(), need.example());
    }
  }
}

void print_command(const CommandPaths& paths, ReadOptions options, const std::vector<std::string>& supplied,
                   const Observation& observation) {
  std::string command = "sdpinn-recover";
  for (const auto& input : paths.inputs)
    command += " " + for_shell(input.string().starts_with('-') ? "./" + input.string() : input.string());
  for (const auto& [key, value] : option_values(describe(options))) {
    if (!value.empty() && value != "auto") command += fmt::format(" {} {}", flag_of(key), for_shell(value));
  }
  std::vector<std::string> to_check;
  for (const std::string& key : supplied) to_check.push_back(flag_of(key));
  const bool lacks_frequency =
      !options.frequency && std::ranges::count(observation.phasors, 0.0, &Phasor::frequency) > 0;
  if (lacks_frequency) to_check.emplace_back("--frequency");
  if (lacks_frequency || options.frequency)
    command += fmt::format(" --frequency {}", options.frequency.value_or(1));
  fmt::print("\nTo fit it{}:\n  {} -o result.h5 --report result.html\n",
             to_check.empty() ? "" : ", with the right values for " + listed(to_check, "and"), command);
}

void list_inputs(const CommandPaths& paths, const ReadOptions& options) {
  const bool is_film = are_frames(paths.inputs, options.axes);
  for (std::size_t k = 0; k < (is_film ? 1 : paths.inputs.size()); ++k) {
    try {
      is_film ? list_arrays(name_of_frames(paths.inputs), frames_contents(paths.inputs))
              : list_arrays(paths.inputs[k], open_contents(paths.inputs[k]));
    } catch (const InputError&) {
      // Reading the file reports the same error later, with a better message.
    }
  }
}

void show_result(const std::filesystem::path& path, const MapOutputs& outputs) {
  const Recovery recovery = read_result(path);
  check_outputs(with_map_outputs({}, outputs), path);
  fmt::print("a result of the method {}\n", for_terminal(recovery.method));
  print_result(recovery, {}, true);
  write_map_outputs(outputs, recovery, {nodes_of(recovery), {}});
}

void run(const CommandPaths& paths, ReadOptions& options, const MapOutputs& outputs) {
  const std::string& picture = outputs.picture;
  if (!picture.empty()) check_figure_name(picture);
  list_inputs(paths, options);
  fmt::print("\n");
  std::fflush(stdout);
  // With --var, a result's reconstructed field can be read as a recording.
  if (paths.inputs.size() == 1 && options.var.empty() && is_stored_result(paths.input))
    return show_result(paths.input, outputs);
  if (!outputs.exports.empty())
    throw InputError(paths.input.string() +
                     ": is no result, and has no maps to export; give --export to sdpinn-recover");
  Dataset dataset;
  ReadNotes notes;
  const std::vector<std::string> supplied = read_with_examples(paths, options, dataset, notes);
  if (!picture.empty()) check_output(picture, paths.input);
  fmt::print("{}\n", notes.summary);
  for (const std::string& warning : notes.warnings) fmt::print("warning: {}\n", warning);
  print_command(paths, options, supplied, dataset.observation);
  if (!picture.empty()) figures::write_figure(picture, figures::recording_figure(dataset.observation));
}

}  // namespace

int main(int argc, char** argv) {
  ReadOptions options;
  MapOutputs outputs;
  Command command{
      "sdpinn-inspect",
      "Lists a file's arrays, shows how it would be read, and prints the command that would fit it.",
      "sdpinn-inspect scan.mat --picture scan.png",
      "FILE",
      "A recording in any format that sdpinn reads, several of one medium, or a result",
      "",
      {{"picture", &outputs.picture,
        "Also draw frames and spectra, or a result's maps, as .png, .pdf or .svg"},
       {"export", &outputs.exports, "Also write a result's maps, as .csv, .nc, .nii or .nii.gz"},
       {"frequency", &options.frequency, "Of complex data, or of frames that are one period",
        Rule::positive()}},
      true};
  for (const Option& option : describe(options)) command.options.push_back(option);
  return run_command(argc, argv, command, [&](const CommandPaths& paths) { run(paths, options, outputs); });
}
