#include <algorithm>
#include <chrono>

#include "common/figures/recording_report.hpp"
#include "common/program/command.hpp"
#include "common/program/ranks.hpp"
#include "common/program/terminal.hpp"
#include "recover/options.hpp"
#include "recover/run/checkpoint.hpp"

namespace {

using namespace sdpinn;

struct Arguments {
  RecoverOptions recover;
  ReadOptions read;
  std::string report, picture, checkpoint;
  bool resume = false;
};

OptionTable describe_all(Arguments& arguments) {
  OptionTable table = describe(arguments.recover);
  const OptionTable read = describe(arguments.read);
  table.insert(table.end(), read.begin(), read.end());
  table.insert(table.end(),
               {{"run.report", &arguments.report, "Also write a self-contained HTML report"},
                {"run.picture", &arguments.picture, "Also draw the maps, as .png, .pdf or .svg"},
                {"run.checkpoint", &arguments.checkpoint,
                 "The folder that keeps an unfinished run; by default OUTPUT.checkpoint"},
                {"run.resume", &arguments.resume, "Go on from the checkpoint, if there is one"}});
  return table;
}

void check_outputs(const Arguments& arguments, const CommandPaths& paths) {
  std::vector<std::filesystem::path> taken;
  for (const std::filesystem::path output : {paths.output.string(), arguments.report, arguments.picture}) {
    if (output.empty()) continue;
    check_output(output, paths.input);
    const auto place = std::filesystem::weakly_canonical(std::filesystem::absolute(output));
    if (std::ranges::count(taken, place) > 0)
      throw InputError(output.string() + " is named for two outputs; give each its own file");
    taken.push_back(place);
  }
  if (!arguments.picture.empty()) check_figure_name(arguments.picture);
}

void run(Arguments& arguments, const CommandPaths& paths) {
  const auto started = std::chrono::steady_clock::now();
  const Ranks ranks;
  const bool leads = ranks.rank() == 0;
  check_recover_options(arguments.recover, load_equation(arguments.recover.equation));
  check_outputs(arguments, paths);
  const Dataset dataset =
      leads ? read_and_echo(paths.input, arguments.read) : read_dataset(paths.input, arguments.read);

  RunControl control;
  if (leads) control.progress = terminal_progress();
  control.checkpoint =
      arguments.checkpoint.empty() ? paths.output.string() + ".checkpoint" : arguments.checkpoint;
  control.resume = arguments.resume;
  control.team = {ranks.rank(), ranks.size(), [&](bool ok) { return ranks.all(ok); }};
  Recovery recovery;
  try {
    recovery = recover(dataset.observation, arguments.recover, control);
  } catch (const Interrupted& stop) {
    throw Interrupted(std::string(stop.what()) + "; repeat the command with --resume to go on");
  } catch (const InputError& error) {
    throw InputError(paths.input.string() + ": " + error.what());
  }
  if (!leads) return;

  recovery.options.merge(option_values(describe(arguments.read)));
  write_result(paths.output, recovery);
  remove_checkpoint(control.checkpoint);
  print_summary(recovery, dataset,
                std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count());
  if (!arguments.picture.empty()) write_picture(arguments.picture, recovery, dataset);
  if (!arguments.report.empty())
    write_report(arguments.report, paths.input.filename().string(), recovery, dataset);
}

}  // namespace

int main(int argc, char** argv) {
  Arguments arguments;
  const Command command{"sdpinn-recover",
                        "Recovers maps of the medium from a recorded wavefield.",
                        "sdpinn-recover scan.npy --dx 0.001 --dt 1e-6 -o result.h5 --report result.html",
                        "RECORDING",
                        "HDF5, MAT, .npy, .npz or delimited text",
                        "The result, an HDF5 file",
                        describe_all(arguments)};
  return run_command(argc, argv, command, [&](const CommandPaths& paths) { run(arguments, paths); });
}
