// All of sdpinn-pipeline: plan the cells, run those that are missing, and report.
#pragma once

#include <filesystem>

#include "common/options.hpp"
#include "common/ranks.hpp"

namespace sdpinn::pipeline {

struct PipelineOptions {
  std::string data, export_folder;
  std::vector<std::string> methods, tables;  // empty: all
  std::optional<int> seeds, jobs;
  bool dry_run = false, report_only = false;
};

OptionTable describe(PipelineOptions& options);

// Throws std::runtime_error, after the report is written, if a selected cell has failed.
void run_pipeline(const std::filesystem::path& study_file, const std::filesystem::path& folder,
                  const PipelineOptions& options, const Ranks& ranks);

}  // namespace sdpinn::pipeline
