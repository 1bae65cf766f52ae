// Writes what a study has found so far.
#pragma once

#include "pipelines/results.hpp"

namespace sdpinn::pipeline {

// report.html, tables.md, cells.csv, tables/*.csv and figures/*.png and *.pdf.
void write_study_report(const Results& results, Inputs& inputs, const std::filesystem::path& folder);

// The tables and a few small figures, for keeping in a repository. `command` is shown as what made them.
void export_results(const Results& results, Inputs& inputs, const std::filesystem::path& folder,
                    const std::vector<std::string>& command);

// The tables without their figures, as Markdown.
std::string summary_markdown(const Results& results);

}  // namespace sdpinn::pipeline
