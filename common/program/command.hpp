// What the programs' mains share: flags, --config, --help, --version and the exit status.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "common/program/options.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {

struct Command {
  std::string name, purpose, example;
  std::string input_name, input_help;  // the one positional argument; empty: it has none
  std::string output_help;             // of -o, --output; empty: it has none
  OptionTable options;
  bool takes_several = false;  // inputs
  bool needs_output = true;
};

struct CommandPaths {
  std::filesystem::path input, output;
  std::vector<std::filesystem::path> inputs = {};  // `input` is the first
};

// Fills the options from --config and then from the flags, checks them, and calls `body`. Returns the exit
// status: 0, 2 for usage and InputError, 1 for anything else, with the message on standard error.
int run_command(int argc, const char* const* argv, const Command& command,
                const std::function<void(const CommandPaths&)>& body);

// --var, --axes, --dx, ...; [input] in a config file.
OptionTable describe(ReadOptions& options);

// Throws InputError if the file `output` cannot be written, or is `input` or any other file that the program
// has read. Call it after the reading, and before the work.
void check_output(const std::filesystem::path& output, const std::filesystem::path& input);
// The same for each that is not empty, and that they and `reserved` all differ.
void check_outputs(const std::vector<std::filesystem::path>& outputs, const std::filesystem::path& input,
                   const std::filesystem::path& reserved = {});

// With those above it. Throws InputError if it cannot be written to.
void make_folder(const std::filesystem::path& folder);

// Where a path leads, also through a link whose file is not there yet.
std::filesystem::path place_of(const std::filesystem::path& path);

// read_recordings, with its notes echoed on standard error.
// `check_size` is as for read_checked.
Dataset read_and_echo(const std::vector<std::filesystem::path>& paths, const ReadOptions& options,
                      const std::function<void(const Grid&, std::size_t)>& check_size = {});

}  // namespace sdpinn
