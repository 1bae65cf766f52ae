#include "pipelines/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/files/atomic_file.hpp"
#include "pipelines/error_plots.hpp"
#include "pipelines/records.hpp"
#include "pipelines/study_figures.hpp"
#include "pipelines/tables.hpp"
#include "pipelines/text_formats.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;
using figures::Format;

constexpr std::size_t export_figure_bytes = 1'600'000;

// These three serve the HTML page and the Markdown one alike.
template <class Page>
void add_overview(Page& page, const Results& results) {
  const Study& study = results.study;
  if (!study.description.empty()) page.paragraph(study.description);
  std::vector<std::string> stand_ins;
  for (const auto& [name, medium] : study.media) {
    if (medium.stand_in) stand_ins.push_back(name);
  }
  if (!stand_ins.empty()) {
    page.warning(fmt::format(
        "This run had no --data, so our own scenes stand in for the original data ({}). The comparison with "
        "published values and targets is then only indicative.",
        fmt::join(stand_ins, ", ")));
  }
  if (results.finished < results.cells) {
    page.warning(fmt::format("{} of {} cells are finished, {} failed, and {} have not run.", results.finished,
                             results.cells, results.failures.size(),
                             results.cells - results.finished - results.failures.size()));
  }
  if (results.cells == 0) return;
  const auto targets = target_overview(results);
  const auto boards = std::ranges::count(study.tables, Shown::leaderboard, &Table::shown);
  if (boards > 0) page.paragraph(leaderboard_legend);
  if (boards < std::ssize(study.tables))
    page.paragraph(
        fmt::format("Each RMSE is taken over the locations without given coefficients, and shown as the {}. "
                    "Every method gets the same observation for a seed, and one core.{}",
                    study.statistic == "median" ? "median over seeds, with their range"
                                                : "mean ± standard deviation over seeds",
                    targets.rows.empty() ? "" : " ✓ meets its target, and ✗ misses it."));
  if (!targets.rows.empty()) page.table(targets);
  if (!study.claims.empty()) page.table(claim_overview(results));
}

// With their titles. A table of leaderboards has one for each row.
std::vector<std::pair<std::string, figures::TextTable>> main_tables(const Results& results,
                                                                    const Table& table) {
  if (table.shown != Shown::leaderboard)
    return {{"", (table.shown == Shown::speed     ? speed_table
                  : table.shown == Shown::percent ? percent_table
                                                  : rmse_table)(results, table)}};
  std::vector<std::pair<std::string, figures::TextTable>> boards;
  for (const Row& row : table.rows) {
    const std::optional<suite::Split>& split = results.study.media.at(row.medium).split;
    const std::string label =
        split ? split->name() + ": " + split->description() : label_of(row, varying_axes(table));
    const double sensors = results.sensors_of(row).first;
    const std::string count = std::isnan(sensors) ? "" : fmt::format("{:.0f} sensors on average.", sensors);
    boards.emplace_back(fmt::format("{}{}{}", label, label.empty() ? "" : ". ", count),
                        leaderboard_of(results, row));
  }
  return boards;
}

template <class Page>
void add_table(Page& page, const Results& results, const Table& table) {
  page.section(table.title);
  if (!table.description.empty()) page.paragraph(table.description);
  const auto is_of_suite = [&](const Row& row) {
    return results.study.media.at(row.medium).split.has_value();
  };
  if (std::ranges::none_of(table.rows, is_of_suite)) page.paragraph(common_conditions(results.study, table));
  if (methods_of(table).empty()) return;
  if (table.shown == Shown::speed) page.paragraph("Each method's column is the RMS error of the speed.");
  if (table.shown == Shown::percent)
    page.paragraph("Each method's column is the RMS of its error as a share of the true value.");
  for (const auto& [title, text] : main_tables(results, table)) {
    if (!title.empty()) page.paragraph(title);
    page.table(text);
  }
  if (table.shown == Shown::leaderboard) return;
  if (const figures::TextTable paired = paired_table(results, table); !paired.rows.empty()) {
    page.paragraph(
        "The ratios are paired seed by seed: their geometric mean, with its 95% confidence interval.");
    page.table(paired);
  }
  if (const figures::TextTable inclusions = inclusion_table(results, table); !inclusions.rows.empty()) {
    page.paragraph("The median of the storage modulus within each inclusion, in kPa, and its error.");
    page.table(inclusions);
  }
  page.table(method_table(results, table));
}

template <class Page>
void add_claims_and_failures(Page& page, const Results& results) {
  if (!results.study.claims.empty()) {
    page.section("Claims");
    page.paragraph(
        "A claim holds for a method if every ratio is within its bounds, for each coefficient and each "
        "pair of rows that differ in nothing else. With several seeds a ratio is paired, and its whole 95% "
        "confidence interval, in brackets, has to be within them. If that spans a bound, the claim is not "
        "settled.");
  }
  for (const Claim& claim : results.study.claims) {
    page.subsection(claim.text);
    page.table(claim_table(results, claim));
  }
  if (!results.failures.empty()) page.section("Failed cells");
  for (const auto& failure : results.failures) page.warning(failure.second);
}

void add_warnings(figures::Page& page, const Results& results, const Table& table) {
  figures::TextTable warnings{{"cell", "warning"}, {}, 1};
  for (const Row& row : table.rows) {
    for (const auto& method : row.methods) {
      for (const Run& run : results.of(row, method).runs) {
        for (const auto& warning : run.warnings) warnings.rows.push_back({run.cell.label(), warning});
      }
    }
  }
  if (warnings.rows.empty()) return;
  page.begin_details(fmt::format("The methods' warnings ({})", warnings.rows.size()));
  page.table(warnings);
  page.end_details();
}

// It goes into the folder too, as `name`.png and .pdf.
void add_figure(figures::Page& page, const Study& study, const NamedFigure& named, const std::string& name,
                const fs::path& folder) {
  const auto png = render(named.figure, Format::png);
  page.figure(png, named.caption);
  write_text(folder / (name + ".png"), png.bytes);
  write_figure(folder / (name + ".pdf"), fitted(named.figure, study.figures.width));
}

// Calls `show` with each that has more than a caption.
template <class Page>
void add_chosen_figures(Page& page, const Results& results, Inputs& inputs, const auto& show) {
  if (!results.study.chosen_figures.empty()) page.section("Figures");
  for (const ChosenFigure& chosen : results.study.chosen_figures) {
    const NamedFigure named{chosen.name, chosen.caption, draw(results, chosen, inputs)};
    named.figure.rows.empty() ? page.paragraph(named.caption) : show(named);
  }
}

void add_figures(figures::Page& page, const Results& results, const Table& table, Inputs& inputs,
                 const fs::path& folder) {
  const auto show = [&](const std::vector<NamedFigure>& named, const std::string& folded_under) {
    if (named.empty()) return;
    if (!folded_under.empty()) page.begin_details(folded_under);
    for (const NamedFigure& own : named)
      add_figure(page, results.study, own, table.name + "-" + own.name, folder);
    if (!folded_under.empty()) page.end_details();
  };
  show(error_plots(results, table), "");
  show(input_figures(results, table, inputs), "");
  bool first = true;
  for (const Row& row : table.rows) {
    if (!row.figures) continue;
    const std::string label = label_of(row, varying_axes(table));
    show(row_figures(results, table, row, inputs), first ? "" : "All methods: " + label);
    first = false;
  }
  for (const auto& method : methods_of(table))
    show(method_figures(results, table, method, inputs), "All rows: " + method);
}

void write_table_files(const Results& results, const fs::path& folder) {
  fs::create_directories(folder);
  for (const Table& table : results.study.tables) {
    if (methods_of(table).empty()) continue;
    write_text(folder / (table.name + ".csv"), table_csv(results, table));
    std::vector<std::string> tabulars;
    for (const auto& [title, text] : main_tables(results, table)) tabulars.push_back(to_latex(text));
    write_text(folder / (table.name + ".tex"), fmt::to_string(fmt::join(tabulars, "\n")));
    if (const std::string csv = inclusions_csv(results, table); !csv.empty())
      write_text(folder / (table.name + ".inclusions.csv"), csv);
  }
}

// The plots of the error, or else the maps of the first row that is drawn.
std::vector<NamedFigure> headline_figures(const Results& results, const Table& table, Inputs& inputs) {
  if (!table.plot.empty()) return error_plots(results, table);
  const auto row = std::ranges::find(table.rows, true, &Row::figures);
  if (row == table.rows.end()) return {};
  auto named = row_figures(results, table, *row, inputs);
  named.resize(std::min(named.size(), coefficients_of(*row).size()));
  if (table.shown == Shown::leaderboard)
    std::erase_if(named, [](const NamedFigure& own) { return own.coefficient != "c2"; });
  return named;
}

}  // namespace

std::string summary_markdown(const Results& results) {
  MarkdownPage page(results.study.title);
  add_overview(page, results);
  for (const Table& table : results.study.tables) add_table(page, results, table);
  add_claims_and_failures(page, results);
  return page.text();
}

void write_study_report(const Results& results, Inputs& inputs, const fs::path& folder) {
  write_table_files(results, folder / "tables");
  write_text(folder / "tables.md", summary_markdown(results));
  write_text(folder / "cells.csv", cells_csv(results));
  fs::create_directories(folder / "figures");
  figures::Page page(results.study.title);
  add_overview(page, results);
  for (const Table& table : results.study.tables) {
    add_table(page, results, table);
    add_figures(page, results, table, inputs, folder / "figures");
    add_warnings(page, results, table);
  }
  add_chosen_figures(page, results, inputs, [&](const NamedFigure& named) {
    add_figure(page, results.study, named, named.name, folder / "figures");
  });
  add_claims_and_failures(page, results);
  page.paragraph(
      "In maps, grey marks locations without a value, and a pointed end of a colour bar says that "
      "values lie beyond it. The figures are also in the folder figures, as PNG and PDF.");
  write_text(folder / "report.html", page.html());
}

void export_results(const Results& results, Inputs& inputs, const fs::path& folder,
                    const std::vector<std::string>& command) {
  write_table_files(results, folder);
  MarkdownPage page(results.study.title);
  page.paragraph(fmt::format("Made by sdpinn {} with", version()));
  page.command(command);
  add_overview(page, results);
  std::size_t bytes = 0;
  const auto show = [&](const NamedFigure& named, const std::string& prefix = "") {
    const std::string png = render(named.figure, Format::png).bytes, file = prefix + named.name + ".png";
    if (bytes + png.size() > export_figure_bytes) return;
    bytes += png.size();
    write_text(folder / file, png);
    page.image(file, named.caption);
  };
  for (const Table& table : results.study.tables) {
    add_table(page, results, table);
    if (!results.study.chosen_figures.empty()) continue;
    for (const NamedFigure& named : headline_figures(results, table, inputs)) show(named, table.name + "-");
  }
  add_chosen_figures(page, results, inputs, show);
  add_claims_and_failures(page, results);
  write_text(folder / "tables.md", page.text());
}

}  // namespace sdpinn::pipeline
