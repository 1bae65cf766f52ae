#include "common/program/command.hpp"

#include <fmt/format.h>

#include <unistd.h>
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <array>
#include <cstdio>

#include "common/files/atomic_file.hpp"
#include "common/files/formats/hdf5_file.hpp"
#include "common/files/input_log.hpp"
#include "common/files/recording.hpp"
#include "common/program/toml_file.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

constexpr int status_failure = 1, status_bad_input = 2;

bool is_list(const Option& option) {
  return std::holds_alternative<std::vector<std::string>*>(option.target);
}

std::string heading_of(const Option& option) {
  const std::size_t dot = option.key.rfind('.');
  return dot == std::string::npos ? "Options" : fmt::format("[{}]", option.key.substr(0, dot));
}

std::string help_of(const Option& option) {
  const std::string rule = option.rule.text(), value = option_values({option}).at(option.key);
  std::vector<std::string> remarks;
  if (!rule.empty()) remarks.push_back(rule);
  if (is_list(option)) remarks.emplace_back("repeatable");
  if (!value.empty() && !is_list(option)) remarks.push_back("default: " + value);
  return remarks.empty() ? option.help : fmt::format("{} ({})", option.help, fmt::join(remarks, "; "));
}

// CLI11 only gathers the text; set_option parses it, as it does for a config file.
CLI::Option* add_flag(CLI::App& app, const Option& option) {
  static constexpr std::array type_names{"", "INT", "INT", "NUMBER", "TEXT", "INT", "NUMBER", "TEXT"};
  static_assert(type_names.size() == std::variant_size_v<decltype(option.target)>);
  const std::string flag = flag_of(option.key), help = help_of(option);
  CLI::Option* added = nullptr;
  if (std::holds_alternative<bool*>(option.target)) {
    added = app.add_flag(fmt::format("{},--no-{}{{false}}", flag, flag.substr(2)), help);
  } else {
    added = app.add_option(flag, CLI::callback_t(), help)->type_name(type_names[option.target.index()]);
  }
  return added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)->group(heading_of(option));
}

class HelpFormatter : public CLI::Formatter {
  std::string make_option_name(const CLI::Option* option, bool is_positional) const override {
    return replace_all(CLI::Formatter::make_option_name(option, is_positional), "{false}", "");
  }
};

// The config file, and any file that an option names, must not be lost to the output.
void check_other_files(const std::string& output, const std::string& config, const OptionTable& options) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(output, ignored)) return;
  check_output(output, config);
  for (const Option& option : options) {
    const auto* text = std::get_if<std::string*>(&option.target);
    std::error_code ignored;
    if (text != nullptr && (*text)->find('.') != std::string::npos &&
        std::filesystem::equivalent(output, **text, ignored)) {
      throw InputError(
          fmt::format("the output {} is also {}; choose another output", output, flag_of(option.key)));
    }
  }
}

// Returns nothing when --help or --version has done all that was asked.
std::optional<CommandPaths> parse_arguments(int argc, const char* const* argv, const Command& command) {
  CLI::App app(command.purpose, command.name);
  app.formatter(std::make_shared<HelpFormatter>());
  app.footer("Example:\n  " + command.example);
  app.set_version_flag("--version", fmt::format("{} {}", command.name, version()));
  std::string output, config;
  std::vector<std::string> inputs;
  const bool has_input = !command.input_name.empty();
  if (has_input) app.add_option(command.input_name, inputs, command.input_help)->type_name("FILE");
  const bool has_output = !command.output_help.empty();
  const CLI::Option* output_flag =
      has_output ? app.add_option("-o,--output", CLI::callback_t(), command.output_help)->type_name("PATH")
                 : nullptr;
  const CLI::Option* config_flag =
      app.add_option("--config", config,
                     "A TOML file of options, under the headings below; flags override it")
          ->type_name("FILE");
  std::vector<const CLI::Option*> flags;
  flags.reserve(command.options.size());
  for (const Option& option : command.options) flags.push_back(add_flag(app, option));

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see {} --help", error.what(), command.name));
  }

  if (config_flag->count() > 0) {
    OptionTable with_output = command.options;
    with_output.push_back({"output", &output, ""});
    TomlTable::load(config).apply_to(with_output);
  }
  if (has_output && output_flag->count() > 0) output = output_flag->results().back();
  for (std::size_t i = 0; i < flags.size(); ++i) {
    const std::string& key = command.options[i].key;
    if (flags[i]->count() > 0) clear_if_list(command.options, key);
    for (const std::string& text : flags[i]->results()) set_option(command.options, key, text);
  }
  check_options(command.options);
  if (!has_input) return CommandPaths{};
  if (inputs.empty() || (has_output && command.needs_output && output.empty())) {
    throw InputError(fmt::format("{} is required. Example:\n  {}",
                                 inputs.empty() ? command.input_name : "-o (--output)", command.example));
  }
  if (inputs.size() > 1 && !command.takes_several)
    throw InputError(fmt::format("{} was not expected, since it takes one {}; see {} --help",
                                 in_quotes(inputs[1]), command.input_name, command.name));
  check_other_files(output, config, command.options);
  return CommandPaths{inputs.front(), output, {inputs.begin(), inputs.end()}};
}

}  // namespace

int run_command(int argc, const char* const* argv, const Command& command,
                const std::function<void(const CommandPaths&)>& body) {
  const auto fail = [&](const char* message, int status) {
    std::fprintf(stderr, "%s: %s\n", command.name.c_str(), message);
    return status;
  };
  skip_hdf5_clean_up();
  const InputLog log(InputLog::WholeProcess{});
  try {
    if (const auto paths = parse_arguments(argc, argv, command)) body(*paths);
    return std::fflush(stdout) == 0 ? 0 : fail("cannot write to standard output", status_failure);
  } catch (const InputError& error) {
    return fail(error.what(), status_bad_input);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", status_failure);
  } catch (const std::exception& error) {
    return fail(error.what(), status_failure);
  }
}

OptionTable describe(ReadOptions& options) {
  return {
      {"input.var", &options.var,
       "The array that holds the field, perhaps with NumPy's indexing: 'u[:, :, 0, :]'"},
      {"input.axes", &options.axes,
       "The order of its axes, as the program that saved it shows them: xyt, tyx, tx, xyzcf, ...; p: points, "
       "c: components, r: recordings, f: frequencies; letters in brackets share one axis, and several files "
       "count the letter that the arrays lack"},
      {"input.dx", &options.dx, "The spacing along x", Rule::positive()},
      {"input.dy", &options.dy, "The spacing along y; dx if none is known", Rule::positive()},
      {"input.dz", &options.dz, "The spacing along z, from slice to slice", Rule::positive()},
      {"input.dt", &options.dt, "The time between frames", Rule::positive()},
      {"input.x", &options.x, "The coordinates along x: an array as for --var, or a text file of numbers"},
      {"input.y", &options.y, "Likewise along y"},
      {"input.z", &options.z, "Likewise along z"},
      {"input.t", &options.t, "Likewise the times"},
      {"input.cell", &options.cell, "The maps' spacing for sensors off a grid; auto: from the wavelength",
       Rule::positive()},
      {"input.crop", &options.crop,
       "X0:X1,Y0:Y1, and in a volume also Z0:Z1, keeps these nodes, counted from 0 and with the ends "
       "excluded"},
      {"input.frames", &options.frames, "A:B keeps the frames from A to B - 1, counted from 0"},
      {"input.band", &options.band, "LO:HI keeps these frequencies, in cycles per unit of time"},
      {"input.given_csv", &options.given_csv, "A table of known coefficients, with columns such as x, y, c2"},
      {"input.sources", &options.sources,
       "The sources' places, where known: a table with the columns recording, x, y"},
      {"input.mask", &options.mask,
       "The object, where it is not 0: an array as for --var, a file with one, or an image"},
      {"input.regions", &options.regions,
       "Regions to give the maps' values in, each with a whole number other than 0; given as --mask is"},
      {"input.amplitude", &options.amplitude,
       "The field is a phase, and this its amplitude or magnitude: an array as for --var, or a file with "
       "one"},
      {"input.phase_unit", &options.phase_unit,
       "The field is a phase: radians, degrees, or the number that makes a whole turn; none: it is no phase"},
      {"input.serpentine", &options.serpentine,
       "x or y: every second row was scanned backwards along that axis"},
  };
}

void check_output(const std::filesystem::path& output, const std::filesystem::path& input) {
  const InputLog log;
  InputLog::note(input);
  const AtomicFile trial(output);
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error || !std::filesystem::is_directory(folder) || access(folder.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("{}: cannot write to this folder ({}); choose another", folder.string(),
                                 error ? error.message() : "no permission"));
  }
}

std::filesystem::path place_of(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  fs::path place = fs::weakly_canonical(fs::absolute(path), error);
  if (!error && fs::is_symlink(place, error)) return place_of(place.parent_path() / fs::read_symlink(place));
  return place.has_filename() ? place : place.parent_path();
}

void check_outputs(const std::vector<std::filesystem::path>& outputs, const std::filesystem::path& input,
                   const std::filesystem::path& reserved) {
  std::vector<std::filesystem::path> taken;
  if (!reserved.empty()) taken.push_back(place_of(reserved));
  for (const std::filesystem::path& output : outputs) {
    if (output.empty()) continue;
    check_output(output, input);
    if (std::ranges::count(taken, place_of(output)) > 0)
      throw InputError(output.string() + " is named for two outputs; give each its own file");
    taken.push_back(place_of(output));
  }
}

Dataset read_and_echo(const std::vector<std::filesystem::path>& paths, const ReadOptions& options,
                      const std::function<void(const Grid&, std::size_t)>& check_size) {
  ReadNotes notes;
  Dataset dataset = read_checked(paths, options, &notes, check_size);
  fmt::print(stderr, "{}\n", notes.summary);
  for (const std::string& warning : notes.warnings) fmt::print(stderr, "warning: {}\n", warning);
  return dataset;
}

}  // namespace sdpinn
