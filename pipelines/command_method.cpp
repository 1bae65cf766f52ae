#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <fstream>

#include "common/files/atomic_file.hpp"
#include "common/files/formats/hdf5_file.hpp"
#include "common/text.hpp"
#include "pipelines/methods.hpp"
#include "pipelines/workers.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;

constexpr const char* sources_name = "sources.csv";

// In one pass, so that a path that holds "{seed}" stays as it is.
std::string filled(const std::string& argument, const Settings& values) {
  std::string result;
  for (std::size_t at = 0; at < argument.size();) {
    const auto found = std::ranges::find_if(values, [&](const auto& value) {
      return argument.compare(at, value.first.size(), value.first) == 0;
    });
    result += found == values.end() ? argument.substr(at, 1) : found->second;
    at += found == values.end() ? 1 : found->first.size();
  }
  return result;
}

// The command is a program of its own on one core, and must not take itself for one of this job's ranks.
void prepare_environment() {
  std::vector<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry)
    names.emplace_back(*entry, std::strcspn(*entry, "="));
  for (const auto& name : names) {
    if (name.starts_with("OMPI_") || name.starts_with("PMI") || name == "SLURM_STEP_NUM_TASKS") {
      unsetenv(name.c_str());
    }
  }
  setenv("OMP_NUM_THREADS", "1", 1);
}

// Returns the status that waitpid gives.
int run(std::vector<std::string> arguments, const fs::path& folder, const fs::path& log) {
  const pid_t child = fork();
  if (child < 0) throw std::runtime_error(fmt::format("cannot start the command: {}", std::strerror(errno)));
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    const int output = open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    prepare_environment();
    std::vector<char*> argv(arguments.size() + 1);
    std::ranges::transform(arguments, argv.begin(), [](std::string& argument) { return argument.data(); });
    if (chdir(folder.c_str()) == 0) execvp(argv[0], argv.data());
    fmt::print(stderr, "cannot start '{}': {}\n", arguments[0], std::strerror(errno));
    _exit(127);
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

std::string last_line(const fs::path& log) {
  std::ifstream in(log);
  std::string last;
  for (std::string line; std::getline(in, line);) {
    if (!line.empty()) last = line.substr(0, 300);
  }
  return last;
}

std::vector<std::string> arguments_of(const MethodCall& call, const fs::path& input, const fs::path& output) {
  const Settings values{{"{input}", input.string()},
                        {"{output}", output.string()},
                        {"{sources}", input.empty() ? "" : (input.parent_path() / sources_name).string()},
                        {"{task}", call.task},
                        {"{seed}", std::to_string(call.seed)},
                        {"{equation}", call.equation},
                        {"{frequency}", call.frequency ? fmt::to_string(*call.frequency) : "auto"},
                        {"{rank}", call.rank.empty() ? "auto" : call.rank}};
  std::vector<std::string> arguments = call.method->command;
  for (auto& argument : arguments) argument = filled(argument, values);
  return arguments;
}

}  // namespace

std::set<fs::path> files_named_by(const MethodCall& call) {
  std::set<fs::path> files;
  for (const std::string& argument : arguments_of(call, "", "")) {
    // Also within "--weights=w.pt", or within a line for a shell.
    std::vector<std::string_view> names = words_of(argument, " \t\n=,;'\"<|&()");
    names.insert(names.end(), {argument, std::string_view(argument).substr(argument.find('=') + 1)});
    for (std::size_t k = 0; k < names.size(); ++k) {
      const bool is_written = k > 0 && names[k - 1].ends_with('>');
      if (std::error_code not_a_path;
          !is_written && fs::is_regular_file(call.method->folder / names[k], not_a_path))
        files.insert(call.method->folder / names[k]);
    }
  }
  return files;
}

Recovery run_command_method(const MethodCall& call, const Observation& observation,
                            const std::vector<SourcePlace>& sources, const fs::path& scratch,
                            const fs::path& log) {
  const fs::path input = fs::absolute(scratch / "observation.h5"),
                 output = fs::absolute(scratch / "result.h5");
  write_dataset(input, {observation, {}});
  if (mentions(*call.method, "{sources}")) {
    if (sources.empty())
      throw std::runtime_error("the command asks for {sources}, and this medium lists none");
    std::string text = "recording,x,y\n";
    for (const auto& [recording, x, y] : sources) text += fmt::format("{},{},{}\n", recording, x, y);
    write_text(scratch / sources_name, text);
  }
  const int status = run(arguments_of(call, input, output), call.method->folder, log);
  if (status != 0) {
    const std::string said = last_line(log);
    throw std::runtime_error("the command " + how_it_ended(status) + (said.empty() ? "" : ": " + said));
  }
  if (!fs::exists(output)) throw std::runtime_error("the command wrote nothing to {output}");
  Recovery result = read_result(output);
  result.findings.erase("cpu_seconds");
  if (const Hdf5File file = Hdf5File::open(output); file.kind("/cpu_seconds") == Hdf5File::Kind::real) {
    if (const std::vector<double> own = file.read<double>("/cpu_seconds").values; own.size() == 1)
      result.findings["cpu_seconds"] = fmt::format("{:.3f}", own[0]);
  }
  return result;
}

}  // namespace sdpinn::pipeline
