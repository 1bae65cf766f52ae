#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "common/figures/recording_report.hpp"
#include "common/files/recording.hpp"
#include "common/program/command.hpp"
#include "common/program/first_look.hpp"
#include "common/program/map_outputs.hpp"
#include "common/program/ranks.hpp"
#include "common/program/summary.hpp"
#include "common/program/terminal.hpp"
#include "recover/identity.hpp"
#include "recover/options.hpp"
#include "recover/run_job.hpp"
#include "recover/volume_check.hpp"

namespace {

using namespace sdpinn;

struct Arguments {
  RecoverOptions recover;
  ReadOptions read;
  std::string report, checkpoint;
  MapOutputs maps;
  bool resume = false, mpi = true, prints_findings = false;
};

OptionTable describe_all(Arguments& arguments) {
  OptionTable table = describe(arguments.recover);
  const auto add = [&](const OptionTable& more) { table.insert(table.end(), more.begin(), more.end()); };
  add(describe(arguments.read));
  add({{"run.report", &arguments.report, "Also write a self-contained HTML report"}});
  add(describe(arguments.maps));
  add({findings_option(arguments.prints_findings),
       {"run.checkpoint", &arguments.checkpoint,
        "The folder that keeps an unfinished run; by default OUTPUT.checkpoint"},
       {"run.resume", &arguments.resume, "Go on from the checkpoint, if there is one"},
       {"run.mpi", &arguments.mpi, "Under mpirun or srun, share the job with the other ranks"}});
  return table;
}

std::string job_of(const Arguments& arguments, const CommandPaths& paths, const Observation& observation) {
  std::string job = fmt::format("{} {} {}", place_of(paths.output).string(),
                                place_of(arguments.checkpoint).string(), arguments.resume);
  for (const std::string& output : {arguments.report, arguments.maps.picture}) job += " " + output;
  for (const std::string& output : arguments.maps.exports) job += " " + output;
  for (const auto& [key, value] : identity_of(observation, arguments.recover).settings)
    job += fmt::format(" {}={}", key, value);
  return job;
}

// The fits free and allocate megabytes many times a second. If that memory went back to the kernel, it would
// be zeroed anew each time.
void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int megabyte = 1 << 20;
  mallopt(M_MMAP_THRESHOLD, 32 * megabyte);
  mallopt(M_TRIM_THRESHOLD, 256 * megabyte);
  mallopt(M_TOP_PAD, 64 * megabyte);
#endif
}

Team team_of(const Ranks& ranks) {
  return {ranks.rank(), ranks.size(), [&](bool ok) { return ranks.all(ok); },
          [&](std::span<std::byte> bytes, int from) { ranks.broadcast(bytes, from); }};
}

void run(Arguments& arguments, const CommandPaths& paths) {
  const auto started = std::chrono::steady_clock::now();
  const Ranks ranks(arguments.mpi);
  const bool leads = ranks.rank() == 0;
  check_recover_options(arguments.recover, load_equation(arguments.recover.equation));
  if (arguments.checkpoint.empty()) arguments.checkpoint = paths.output.string() + ".checkpoint";
  arguments.read.frequency = arguments.recover.frequency;
  arguments.read.for_medium = !arguments.recover.medium.kind.empty();
  // With a crop, the size is checked later, by check_job.
  const SizeCheck check_size = arguments.read.crop.empty() ? SizeCheck(check_memory_for) : nullptr;
  const Dataset dataset = leads ? read_and_echo(paths.inputs, arguments.read, check_size)
                                : read_checked(paths.inputs, arguments.read, nullptr, check_size);
  check_outputs(with_map_outputs({paths.output, arguments.report}, arguments.maps), paths.input,
                arguments.checkpoint);
  if (ranks.size() > 1) ranks.check_same_job(job_of(arguments, paths, dataset.observation));

  RunControl control{leads ? terminal_progress() : nullptr, arguments.checkpoint, arguments.resume,
                     team_of(ranks)};
  const FirstLook first_look(paths.output);
  if (leads) control.first_look = [&](const Recovery& direct) { first_look.draw(direct, dataset); };
  std::optional<Checkpoint> checkpoint;
  FinishedJob finished;
  Recovery& recovery = finished.result;
  try {
    check_job(dataset.observation, arguments.recover);
    checkpoint.emplace(control, identity_of(dataset.observation, arguments.recover));
    if (!checkpoint->note().empty()) fmt::print(stderr, "warning: {}\n", checkpoint->note());
    finished = run_job({dataset.observation, arguments.recover, control, *checkpoint});
  } catch (const Interrupted& stop) {
    throw Interrupted(std::string(stop.what()) + "; repeat the command with --resume to go on");
  } catch (const InputError& error) {
    if (checkpoint && leads) checkpoint->remove_if_unused();
    throw InputError(paths.input.string() + ": " + error.what());
  }
  if (!leads) return;

  recovery.options.merge(option_values(describe(arguments.read)));
  write_result(paths.output, recovery);
  checkpoint->remove();
  first_look.remove();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started;
  print_result(recovery, dataset, arguments.prints_findings);
  if (arguments.prints_findings) fmt::print("seconds: {}\n", finished.times);
  write_map_outputs(arguments.maps, recovery, dataset);
  if (!arguments.report.empty())
    write_report(arguments.report, paths.input.filename().string(), recovery, dataset);
  print_next_step(recovery, elapsed.count(), paths.output,
                  arguments.report.empty() ? arguments.maps.picture : arguments.report);
}

}  // namespace

int main(int argc, char** argv) {
  keep_freed_memory();
  Arguments arguments;
  const Command command{"sdpinn-recover",
                        "Recovers maps of the medium from a recorded wavefield.",
                        "sdpinn-recover scan.npy --dx 0.001 --dt 1e-6 -o result.h5 --report result.html",
                        "RECORDING",
                        "HDF5, NetCDF, MAT, NumPy, NIfTI, SEG-Y, SU, SEG-2, UFF, TIFF, text, or a folder of "
                        "frames; several are recordings of one medium",
                        "The result, an HDF5 file",
                        describe_all(arguments),
                        true};
  return run_command(argc, argv, command, [&](const CommandPaths& paths) { run(arguments, paths); });
}
