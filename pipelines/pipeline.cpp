#include "pipelines/pipeline.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <set>

#include "common/program/command.hpp"
#include "common/program/ranks.hpp"
#include "common/wording.hpp"
#include "pipelines/fingerprint.hpp"
#include "pipelines/records.hpp"
#include "pipelines/report.hpp"
#include "pipelines/runner.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

struct PipelineOptions {
  std::string data, guests, export_folder;
  Names methods, tables;  // empty: all
  std::string seeds = "auto";
  std::optional<int> jobs;
  bool dry_run = false, report_only = false, mpi = true;
};

template <class Items>
void check_selection(const Names& chosen, const Items& items, const std::string& what, const Study& study) {
  Names known;
  for (const auto& item : items) known.push_back(item.name);
  for (const auto& name : chosen) {
    if (std::ranges::count(known, name) > 0) continue;
    throw InputError(fmt::format("{}: {} has no such {}; it has {}", flag(what, name), study.file.string(),
                                 what, fmt::join(known, ", ")));
  }
}

Study load_with_options(const fs::path& file, const PipelineOptions& options) {
  if (!options.data.empty() && !fs::is_directory(options.data)) {
    throw InputError("--data " + options.data +
                     " is not a folder; give the one that holds the study's files");
  }
  Study study = load_study(file, options.data, options.guests);
  check_selection(study.methods_named(options.methods), study.methods, "method", study);
  check_selection(options.tables, study.tables, "table", study);
  if (options.seeds == "auto") return study;
  try {
    for (Table& table : study.tables) table.seeds = seeds_named(options.seeds);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} {}", flag("seeds"), error.what()));
  }
  for (Method& method : study.methods) method.seeds.clear();
  return study;
}

// Each distinct cell once.
std::vector<Cell> selected_cells(std::vector<Cell> cells, const PipelineOptions& options) {
  const auto chosen = [](const Names& names, const std::string& name) {
    return names.empty() || std::ranges::count(names, name) > 0;
  };
  std::set<fs::path> seen;
  std::erase_if(cells, [&](const Cell& cell) {
    const Method& method = *cell.call.method;
    return !(chosen(options.methods, method.name) || chosen(options.methods, method.section)) ||
           !chosen(options.tables, cell.table->name) || !seen.insert(cell.file).second;
  });
  return cells;
}

std::string count_text(const std::vector<Cell>& cells) {
  const std::size_t kept = std::ranges::count_if(cells, &Cell::finished);
  return fmt::format("{} cells: {} kept, {} to run", cells.size(), kept, cells.size() - kept);
}

void list_cells(const std::vector<Cell>& cells) {
  for (const Cell& cell : cells) {
    const char* state = cell.finished() ? "kept" : failure_of(cell).empty() ? "to run" : "failed";
    fmt::print("{:<7} {}  {}\n", state, cell.table->name, cell.label());
  }
  fmt::print("{}\n", count_text(cells));
}

// The ranks take the media in turn, and each simulates as many at once as it runs cells.
void prepare_media(const Study& study, const Inputs& inputs, const Sharing& sharing) {
  std::set<fs::path> seen;
  std::vector<std::pair<const Row*, std::uint64_t>> own;
  for (const Table& table : study.tables) {
    for (const Row& row : table.rows) {
      for (const std::uint64_t seed : seeds_of(study, table, row)) {
        const bool is_new = seen.insert(inputs.file_of(row, seed)).second;
        if (is_new && static_cast<int>(seen.size()) % sharing.ranks == sharing.rank)
          own.emplace_back(&row, seed);
      }
    }
  }
  std::vector<std::exception_ptr> failures(own.size());
#pragma omp parallel for schedule(dynamic) num_threads(sharing.jobs) if (own.size() > 1)
  for (std::size_t k = 0; k < own.size(); ++k) {
    try {
      inputs.prepare(*own[k].first, own[k].second);
    } catch (...) {
      failures[k] = std::current_exception();
    }
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

// Exported files are shared, so a path is shown only if it is relative.
Names command_shown(const fs::path& study_file, const PipelineOptions& options) {
  const auto shown = [](const fs::path& path, const fs::path& otherwise) {
    const fs::path relative = path.is_relative() ? path : path.lexically_relative(fs::current_path());
    return (relative.empty() || *relative.begin() == ".." ? otherwise : relative).string();
  };
  const fs::path name = study_file.stem();
  Names command{"sdpinn-pipeline", shown(study_file, study_file.filename()), "-o", ("out" / name).string()};
  if (!options.data.empty()) command.insert(command.end(), {"--data", shown(options.data, "DIR")});
  if (!options.guests.empty())
    command.insert(command.end(), {"--with", shown(options.guests, "methods.toml")});
  if (options.seeds != "auto") command.insert(command.end(), {"--seeds", options.seeds});
  command.insert(command.end(), {"--export", shown(options.export_folder, "results" / name)});
  return command;
}

void report(const Results& results, Inputs& inputs, const fs::path& folder, const PipelineOptions& options) {
  fmt::print(stderr, "writing the tables and figures\n");
  write_study_report(results, inputs, folder);
  fmt::print("{}\nReport: {}\n", summary_markdown(results), (folder / "report.html").string());
  if (results.study.write_datasets) {
    const std::size_t count = write_datasets(results.study, inputs, folder / "datasets");
    fmt::print("{} datasets: {}\n", count, (folder / "datasets" / "manifest.csv").string());
  }
  if (!options.export_folder.empty()) {
    export_results(results, inputs, options.export_folder, command_shown(results.study.file, options));
  }
}

OptionTable describe(PipelineOptions& options) {
  return {
      {"data", &options.data, "The folder with the files that the study names, such as the authors' fields"},
      {"with", &options.guests, "A TOML file of further [methods], which join every row"},
      {"method", &options.methods, "Run only this method's cells"},
      {"table", &options.tables, "Run only this table's cells"},
      {"seeds", &options.seeds,
       "Use the seeds 1 to N, or a range such as 101-120, for every table and method"},
      {"jobs", &options.jobs, "Cells run at once; auto: one a core, or one a rank under MPI",
       Rule::between(1, 1000)},
      {"dry_run", &options.dry_run, "List the cells and which of them are kept; run and write nothing"},
      {"report_only", &options.report_only, "Run no cell, and report on those that are kept"},
      {"export", &options.export_folder, "Also put the tables and a few small figures in this folder"},
      {"mpi", &options.mpi, "Under mpirun or srun, share the study with the other ranks"},
  };
}

void run_pipeline(const fs::path& study_file, const fs::path& folder, const PipelineOptions& options,
                  const Ranks& ranks) {
  const Study study = load_with_options(study_file, options);
  PipelineOptions shared = options;
  shared.jobs.reset();
  std::string job = fs::weakly_canonical(fs::absolute(folder)).string() + read_file(study_file);
  for (const auto& [key, value] : option_values(describe(shared))) job += " " + value;
  ranks.check_same_job(job + build_fingerprint());
  const bool leads = ranks.rank() == 0;
  Inputs inputs(study, folder / "media");
  if (options.dry_run) {
    if (leads) list_cells(selected_cells(plan_cells(study, inputs, folder / "cells", false), options));
    return;
  }
  make_folder(folder);
  if (!options.export_folder.empty()) make_folder(options.export_folder);
  const Sharing sharing{options.jobs.value_or(ranks.size() > 1 ? 1 : omp_get_max_threads()), ranks.rank(),
                        ranks.size(), folder / "claims"};
  if (leads && ranks.size() > 1) {
    remove_claims(sharing);  // those of a killed job
    fs::create_directory(sharing.claims);
  }
  prepare_media(study, inputs, sharing);
  ranks.all(true);
  const std::vector<Cell> cells = plan_cells(study, inputs, folder / "cells");
  const std::vector<Cell> selected =
      options.report_only ? std::vector<Cell>{} : selected_cells(cells, options);
  if (leads && !selected.empty()) fmt::print(stderr, "{}\n", count_text(selected));
  ranks.all(true);
  run_cells(selected, inputs, sharing);
  ranks.all(true);
  if (!leads) return;
  if (ranks.size() > 1) remove_claims(sharing);
  const Results results = collect_results(study, cells, inputs);
  report(results, inputs, folder, options);
  const auto failed =
      std::ranges::count_if(selected, [&](const Cell& cell) { return results.failures.contains(cell.file); });
  if (failed > 0) {
    throw std::runtime_error(
        fmt::format("{} of {} cells failed; the report says why, and the same command tries them again",
                    failed, selected.size()));
  }
}

}  // namespace

int run_from_arguments(int argc, const char* const* argv) {
  PipelineOptions options;
  const Command command{
      .name = "sdpinn-pipeline",
      .purpose = "Runs a study of methods over media, noise and masks, and writes its tables and report.",
      .example = "sdpinn-pipeline pipelines/studies/paper.toml -o out/paper --method separable",
      .input_name = "study",
      .input_help = "The study, a TOML file",
      .output_help = "The folder for the cells, tables, figures and report; finished cells in it are kept",
      .options = describe(options)};
  return run_command(argc, argv, command, [&](const CommandPaths& paths) {
    const Ranks ranks(options.mpi);
    run_pipeline(paths.input, paths.output, options, ranks);
  });
}

}  // namespace sdpinn::pipeline
