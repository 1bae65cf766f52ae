#include "pipelines/benchmark/benchmark.hpp"

#include <algorithm>

#include "common/files/atomic_file.hpp"
#include "common/observation.hpp"
#include "common/program/command.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"
#include "pipelines/benchmark/predictions.hpp"
#include "pipelines/benchmark/shards.hpp"
#include "pipelines/text_formats.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;

int list_tasks(int argc, const char* const* argv) {
  const Command command{.name = "sdpinn-benchmark list",
                        .purpose = "Lists the suite's tasks and splits.",
                        .example = "sdpinn-benchmark list",
                        .input_name = "",
                        .input_help = "",
                        .output_help = "",
                        .options = {}};
  return run_command(argc, argv, command, [](const CommandPaths&) {
    fmt::print("The suite, version {}\n", suite::version);
    for (const std::string& task : suite::task_names()) {
      const suite::Split split(task, "test");
      const Scene scene = split.recipe(0).scene;
      const int shots = std::ranges::max(scene.sources, {}, &Source::shot).shot;
      fmt::print("\n{}: {}{} x {} x {}\n  {}.\n  shifted: {}.\n", task,
                 shots > 1 ? fmt::format("{} x ", shots) : "", scene.grid.nx, scene.grid.ny, scene.grid.nt,
                 split.description(), suite::Split(task, "shifted").description());
    }
    std::vector<std::string> splits;
    for (const std::string& name : suite::split_names)
      splits.push_back(fmt::format("{} ({})", name, suite::Split("paper", name).size()));
    fmt::print("\nEach has the splits {}.\n", listed(splits, "and"));
  });
}

int make_shards(int argc, const char* const* argv) {
  constexpr int usual_count = 1000;
  Sharding sharding;
  std::optional<int> count;
  std::string split_name = "train";
  bool mpi = true;
  const Command command{
      .name = "sdpinn-benchmark make",
      .purpose = "Writes samples of the suite as shards in single precision, with a manifest.",
      .example = "sdpinn-benchmark make few train --count 2000 -o data/few",
      .input_name = "TASK",
      .input_help = "The task, and then perhaps the split",
      .output_help = "The folder; shards that are in it already are kept",
      .options = {{"split", &split_name, "The split, unless it follows the task",
                   Rule::one_of(suite::split_names)},
                  {"count", &count, "The number of samples; auto: the whole split, or 1000 of train",
                   Rule::at_least(1)},
                  {"first", &sharding.first, "The index of the first", Rule::at_least(0)},
                  {"shard", &sharding.per_shard, "Samples in each file", Rule::between(1, 4096)},
                  {"mpi", &mpi, "Under mpirun or srun, share the shards with the other ranks"}},
      .takes_several = true};
  return run_command(argc, argv, command, [&](const CommandPaths& paths) {
    const Ranks ranks(mpi);
    if (paths.inputs.size() > 2)
      throw InputError("it takes one task and one split, as in: " + command.example);
    const suite::Split split(paths.input.string(),
                             paths.inputs.size() > 1 ? paths.inputs[1].string() : split_name);
    sharding.count = count.value_or(std::clamp(split.size() - sharding.first, 1, usual_count));
    if (sharding.count > split.size() - sharding.first)
      throw InputError(fmt::format("{} has {} samples; lower {} or {}", in_quotes(split.name()), split.size(),
                                   flag("count"), flag("first")));
    ranks.check_same_job(fmt::format("{} {} {} {} {} {}", place_of(paths.output).string(), split.task(),
                                     split.name(), sharding.first, sharding.count, sharding.per_shard));
    make_folder(paths.output);
    const fs::path manifest = write_shards(split, sharding, paths.output, ranks);
    if (ranks.rank() == 0) fmt::print("{} samples: {}\n", sharding.count, manifest.string());
  });
}

// Each folder is a method. All are scored on the samples up to the last that any of them has.
std::vector<Entrant> entrants_on(const suite::Split& split, const std::vector<fs::path>& folders,
                                 bool may_be_flat) {
  std::vector<Entrant> entrants;
  std::vector<std::map<int, fs::path>> files;
  int count = 0;
  for (const fs::path& folder : folders) {
    auto own = predictions_in(folder / split.task() / split.name());
    if (own.empty() && may_be_flat) own = predictions_in(folder);
    if (own.empty()) continue;
    const auto& [last, file] = *own.rbegin();
    if (last >= split.size())
      throw InputError(
          fmt::format("{}: {} has only the samples 0 to {}; name each file by its sample's index",
                      file.string(), in_quotes(split.name()), split.size() - 1));
    count = std::max(count, last + 1);
    const auto has_this_name = [&](const fs::path& other) {
      return place_of(other).filename() == place_of(folder).filename();
    };
    entrants.push_back(
        {(std::ranges::count_if(folders, has_this_name) > 1 ? folder : place_of(folder).filename()).string(),
         {}});
    files.push_back(std::move(own));
  }
  for (int index = 0; index < count; ++index) {
    const Dataset sample = split.sample(index);
    for (std::size_t k = 0; k < entrants.size(); ++k) {
      const bool has_file = files[k].contains(index);
      entrants[k].attempts[index] = score_attempt(
          has_file ? read_prediction(files[k].at(index), sample.observation.grid) : Recovery(), sample);
    }
  }
  return entrants;
}

void add_attempts(const suite::Split& split, const Entrant& entrant, figures::TextTable& table) {
  for (const auto& [index, attempt] : entrant.attempts) {
    const Measures& speed = attempt.speed;
    std::vector<std::string>& line =
        table.rows.emplace_back(std::vector{split.task(), split.name(), entrant.name, std::to_string(index)});
    for (const double value :
         {speed.relative_rmse, speed.inner_rmse, speed.rmse_off_edges, speed.mae, speed.crps, speed.ssim,
          speed.within_2_sigma, attempt.alpha_rmse, attempt.cpu_seconds})
      line.push_back(number(value));
    line.push_back(!attempt.has_map                    ? "missing"
                   : attempt.status == Status::unknown ? ""
                                                       : to_text(attempt.status));
  }
}

void score_folders(const CommandPaths& paths, const std::string& chosen_task,
                   const std::string& chosen_split) {
  for (const fs::path& folder : paths.inputs) {
    if (std::error_code ignored; !fs::is_directory(folder, ignored))
      throw InputError(folder.string() + ": is no folder; give one with a file for each sample");
  }
  if (!paths.output.empty()) make_folder(paths.output);
  MarkdownPage page(fmt::format("Scores on version {} of the suite", suite::version));
  page.paragraph(leaderboard_legend);
  figures::TextTable samples{{"task", "split", "method", "index", "speed_error", "speed_inner",
                              "speed_off_edges", "speed_mae", "speed_crps", "speed_ssim", "within_2_sigma",
                              "alpha_rmse", "cpu_seconds", "status"}};
  std::string latex;
  for (const std::string& task : chosen_task.empty() ? suite::task_names() : std::vector{chosen_task}) {
    for (const std::string& name : chosen_split.empty() ? suite::split_names : std::vector{chosen_split}) {
      const suite::Split split(task, name);
      const std::vector<Entrant> entrants =
          entrants_on(split, paths.inputs, !chosen_task.empty() && !chosen_split.empty());
      if (entrants.empty()) continue;
      const figures::TextTable board = leaderboard(entrants);
      page.section(fmt::format("{}, {}: samples 0 to {} of {}", task, name,
                               entrants.front().attempts.size() - 1, split.size()));
      page.table(board);
      latex += fmt::format("% {}, {}\n{}\n", task, name, to_latex(board));
      for (const Entrant& entrant : entrants) add_attempts(split, entrant, samples);
    }
  }
  if (samples.rows.empty())
    throw InputError(
        fmt::format("{}: holds no predictions; name them as TASK/SPLIT/0.npz, or as 0.npz and give {} and {}",
                    paths.input.string(), flag("task"), flag("split")));
  fmt::print("{}", page.text());
  if (paths.output.empty()) return;
  write_text(paths.output / "leaderboard.md", page.text());
  write_text(paths.output / "leaderboard.tex", latex);
  write_text(paths.output / "samples.csv", to_csv(samples));
}

int score_predictions(int argc, const char* const* argv) {
  std::string task, split;
  const Command command{
      .name = "sdpinn-benchmark score",
      .purpose = "Scores folders of predictions on the suite, and ranks them.",
      .example = "sdpinn-benchmark score mine theirs --task few --split test",
      .input_name = "FOLDER",
      .input_help = "One for each method, with files such as few/test/0.npz that hold c2",
      .output_help = "A folder for the tables as Markdown and LaTeX, and each sample's scores",
      .options = {{"task", &task, "Score only this task"},
                  {"split", &split,
                   "And only this split. With both, the files may lie in the folder itself"}},
      .takes_several = true,
      .needs_output = false};
  return run_command(argc, argv, command,
                     [&](const CommandPaths& paths) { score_folders(paths, task, split); });
}

}  // namespace

int run_benchmark(int argc, const char* const* argv) {
  const std::string_view action = argc > 1 ? argv[1] : "";
  if (action == "list") return list_tasks(argc - 1, argv + 1);
  if (action == "make") return make_shards(argc - 1, argv + 1);
  if (action == "score") return score_predictions(argc - 1, argv + 1);
  const Command command{
      .name = "sdpinn-benchmark",
      .purpose = "The benchmark suite: lists its tasks, writes their samples, and scores predictions.",
      .example = "sdpinn-benchmark list",
      .input_name = "ACTION",
      .input_help = "list, make or score; each has a --help of its own",
      .output_help = "",
      .options = {},
      .takes_several = true};
  return run_command(argc, argv, command, [](const CommandPaths& paths) {
    throw InputError(
        fmt::format("{} is no action; give list, make or score", in_quotes(paths.input.string())));
  });
}

}  // namespace sdpinn::pipeline
