#include "pipelines/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "common/equation.hpp"
#include "common/figures/result_figures.hpp"
#include "pipelines/inclusions.hpp"
#include "pipelines/verdicts.hpp"

namespace sdpinn::pipeline {
namespace {

using figures::rounded;
using figures::symbol;
using figures::TextTable;
using Names = std::vector<std::string>;

constexpr const char* real_sensors = "real sensors";

template <class Texts>
std::string joined(const Texts& texts, const char* separator) {
  return fmt::format("{}", fmt::join(texts, separator));
}

std::string mark(Verdict verdict) {
  return verdict == Verdict::yes ? " ✓" : verdict == Verdict::no ? " ✗" : "";
}

std::string published_text(double value) {
  return std::isnan(value) ? "" : fmt::format("{:#.{}g}", value, value >= 1 ? 4 : 3);
}

std::string absence_text(const Outcome& outcome) {
  return outcome.planned == 0 ? "" : outcome.failed > 0 ? "failed" : "not run";
}

std::string missing_seeds_text(const Outcome& outcome) {
  return outcome.runs.size() < outcome.planned
             ? fmt::format(" ({} of {} seeds)", outcome.runs.size(), outcome.planned)
             : "";
}

std::string rmse_text(const Results& results, const Row& row, const std::string& method,
                      const std::string& name) {
  const Outcome& outcome = results.of(row, method);
  if (outcome.runs.empty()) return absence_text(outcome);
  const Statistics rmse = outcome.over_seeds(name);
  std::string text = rounded(results.centre(rmse));
  if (!std::isnan(rmse.sd) && results.study.statistic == "median") {
    text += fmt::format(" ({}–{})", rounded(rmse.low), rounded(rmse.high));
  } else if (!std::isnan(rmse.sd)) {
    // With the decimals of the mean.
    const std::size_t point = text.find('.');
    const std::size_t decimals = point == std::string::npos ? 0 : text.size() - point - 1;
    text += " ± " + (text.find('e') == std::string::npos ? fmt::format("{:.{}f}", rmse.sd, decimals)
                                                         : rounded(rmse.sd));
  }
  if (row.at_most_share.contains(name)) {
    text += fmt::format(", {:.1f}% of sd",
                        100 * results.centre(outcome.over_seeds(name, &Measures::share_of_sd)));
  }
  text += missing_seeds_text(outcome);
  if (row.published_for.contains(method) && row.published_for.at(method).contains(name)) {
    text += " (published " + published_text(published_value(row, method, name)) + ")";
  }
  return text + mark(judge_target(results, row, method, name));
}

std::string limit_text(const Row& row, const std::string& name) {
  Names limits;
  if (row.at_most.contains(name)) limits.push_back(fmt::format("≤ {:g}", row.at_most.at(name)));
  if (row.at_most_share.contains(name))
    limits.push_back("≤ " + percent(row.at_most_share.at(name)) + " of sd");
  return joined(limits, ", ");
}

// The table's axes, and the number of sensors where that is not every node.
Names row_headings(const Results& results, const Table& table) {
  Names headings = varying_axes(table);
  const auto has_gaps = [&](const Row& row) { return results.sensors_of(row).second < 1; };
  if (std::ranges::any_of(table.rows, has_gaps)) headings.emplace_back(real_sensors);
  return headings;
}

Names row_labels(const Results& results, const Row& row, const Names& headings) {
  Settings values = axes_of(row);
  const auto [count, share] = results.sensors_of(row);
  values[real_sensors] = std::isnan(count) ? "" : fmt::format("{:.0f} ({:.0f}%)", count, 100 * share);
  Names labels;
  for (const std::string& heading : headings) labels.push_back(values.at(heading));
  return labels;
}

std::set<std::string> data_kinds(const Study& study, const Table& table) {
  std::set<std::string> kinds;
  for (const Row& row : table.rows) kinds.insert(study.media.at(row.medium).data_kind);
  return kinds;
}

std::string rows_met(const Results& results, const Table& table, const std::string& method) {
  std::map<Verdict, std::size_t> counts;
  for (const Row& row : table.rows) ++counts[judge_target(results, row, method)];
  const std::size_t judged = counts[Verdict::yes] + counts[Verdict::no], open = counts[Verdict::unknown];
  if (judged == 0) return open > 0 ? "not finished" : "";
  return fmt::format("{} of {}{}{}", counts[Verdict::yes], judged + open,
                     open > 0 ? fmt::format(", {} not finished", open) : "",
                     mark(counts[Verdict::no] > 0 ? Verdict::no
                          : open > 0              ? Verdict::unknown
                                                  : Verdict::yes));
}

std::string place_text(const Settings& place) {
  Names parts;
  for (const auto& [axis, value] : place)
    parts.push_back(axis == "method" || axis == "medium" ? value : fmt::format("{} {}", axis, value));
  return place.empty() ? "the method" : joined(parts, ", ");
}

// The published values come first, where the claim can be tested on them.
Names judged_methods(const Results& results, const Claim& claim) {
  Names methods = claim.methods;
  if (judge_claim(results, claim, published_method) != Verdict::unknown)
    methods.insert(methods.begin(), published_method);
  return methods;
}

}  // namespace

std::string scored_text(const Measures& measures) {
  if (measures.scored == measures.not_given) return fmt::format("all {} not given", measures.not_given);
  return fmt::format("{} of {} not given{}", measures.scored, measures.not_given,
                     measures.rim_left_out ? " (no rim)" : "");
}

std::string stencil_text(const Outcome& outcome) {
  std::map<std::string, int> counts;
  for (const Run& run : outcome.runs) ++counts[run.stencil];
  Names parts;
  for (const auto& [stencil, count] : counts) {
    parts.push_back(counts.size() == 1 ? stencil
                                       : fmt::format("{} × {}", count, stencil.empty() ? "none" : stencil));
  }
  return joined(parts, ", ");
}

std::string common_conditions(const Study& study, const Table& table) {
  const Row& first = table.rows[0];
  const Names varying = varying_axes(table);
  Names fixed = axis_names;
  std::erase_if(fixed, [&](const auto& axis) {
    return std::ranges::count(varying, axis) > 0 || (axis == "rank" && first.rank.empty());
  });
  std::string text = label_of(first, fixed);
  if (!text.empty())
    text = "In every row: " + std::string(fixed[0] == "medium" ? "medium " : "") + text + ". ";
  if (std::ranges::all_of(table.rows,
                          [&](const Row& row) { return row.equation == first.equation && !row.is_body; })) {
    text += "Equation: " + to_text(load_equation(first.equation)) + ". ";
  }
  static const Settings meanings{
      {"5-point",
       "5-point data obey the 5-point scheme on their own grid, which flatters a method that uses that "
       "stencil."},
      {"fine", "Fine data are simulated at high order on a finer grid than the methods see."},
      {"recorded", "Recorded data are read from a file."}};
  Names sentences;
  for (const auto& kind : data_kinds(study, table)) sentences.push_back(meanings.at(kind));
  return text + joined(sentences, " ");
}

TextTable rmse_table(const Results& results, const Table& table) {
  const Names axes = row_headings(results, table), methods = methods_of(table);
  TextTable text{axes, {}, axes.size() + 1};
  text.header.insert(text.header.end(), {"data", "RMSE of", "published", "target"});
  text.header.insert(text.header.end(), methods.begin(), methods.end());
  for (const auto& method : methods) text.header.push_back("stencil of " + method);
  for (const Row& row : table.rows) {
    const Names coefficients = coefficients_of(row);
    for (const auto& name : coefficients) {
      Names& line = text.rows.emplace_back(row_labels(results, row, axes));
      line.insert(line.end(),
                  {results.study.media.at(row.medium).data_kind, symbol(name),
                   published_text(published_value(row, published_method, name)), limit_text(row, name)});
      for (const auto& method : methods) line.push_back(rmse_text(results, row, method, name));
      for (const auto& method : methods) {
        line.push_back(name == coefficients[0] ? stencil_text(results.of(row, method)) : "");
      }
    }
  }
  text.drop_empty_columns();
  return text;
}

TextTable speed_table(const Results& results, const Table& table) {
  const Names axes = row_headings(results, table), methods = methods_of(table);
  TextTable text{axes, {}, std::max<std::size_t>(axes.size(), 1)};
  text.header.emplace_back("data");
  text.header.insert(text.header.end(), methods.begin(), methods.end());
  for (const char* column : {"within 2σ: ", "false alarms: "}) {
    for (const auto& method : methods) text.header.push_back(column + method);
  }
  for (const Row& row : table.rows) {
    const MediumSource& medium = results.study.media.at(row.medium);
    const auto share_of = [&](const std::string& method, double Measures::*what) {
      return 100 * results.centre(results.of(row, method).over_seeds("c2", what));
    };
    Names& line = text.rows.emplace_back(row_labels(results, row, axes));
    line.push_back(medium.data_kind);
    for (const auto& method : methods) {
      const Outcome& outcome = results.of(row, method);
      line.push_back(outcome.runs.empty() ? absence_text(outcome)
                                          : rounded(share_of(method, &Measures::speed_error)) + "%" +
                                                missing_seeds_text(outcome));
    }
    for (const auto what : {&Measures::within_2_sigma, &Measures::false_alarms}) {
      for (const auto& method : methods) {
        const double share = share_of(method, what);
        const bool applies = what == &Measures::within_2_sigma || medium.defect_size == 0.0;
        line.push_back(applies && !std::isnan(share) ? fmt::format("{:.3g}%", std::round(10 * share) / 10)
                                                     : "");
      }
    }
  }
  text.drop_empty_columns();
  return text;
}

TextTable percent_table(const Results& results, const Table& table) {
  const Names axes = row_headings(results, table), methods = methods_of(table);
  TextTable text{axes, {}, axes.size() + 1};
  text.header.emplace_back("error of");
  text.header.insert(text.header.end(), methods.begin(), methods.end());
  for (const auto& method : methods) text.header.push_back("within 2σ: " + method);
  for (const Row& row : table.rows) {
    for (const auto& name : coefficients_of(row)) {
      const auto share_of = [&](const std::string& method, double Measures::*what) {
        const double share = results.centre(results.of(row, method).over_seeds(name, what));
        return std::isnan(share) ? "" : rounded(100 * share) + "%";
      };
      Names& line = text.rows.emplace_back(row_labels(results, row, axes));
      line.push_back(symbol(name));
      for (const auto& method : methods) {
        const Outcome& outcome = results.of(row, method);
        line.push_back(outcome.runs.empty()
                           ? absence_text(outcome)
                           : share_of(method, &Measures::relative_rmse) + missing_seeds_text(outcome) +
                                 mark(judge_target(results, row, method, name)));
      }
      for (const auto& method : methods) line.push_back(share_of(method, &Measures::within_2_sigma));
    }
  }
  text.drop_empty_columns();
  return text;
}

TextTable paired_table(const Results& results, const Table& table) {
  const Names axes = varying_axes(table), methods = methods_of(table);
  TextTable text{axes, {}, axes.size() + 1};
  text.header.emplace_back("RMSE over the best's");
  text.header.insert(text.header.end(), methods.begin(), methods.end());
  bool has_intervals = false;
  for (const Row& row : table.rows) {
    for (const auto& name : coefficients_of(row)) {
      Names& line = text.rows.emplace_back(row_labels(results, row, axes));
      line.push_back(symbol(name));
      for (const auto& method : methods) {
        const Estimate ratio = results.over_best(row, method, name);
        const bool is_best = method == results.best_method(row, name);
        line.push_back(is_best ? "best" : std::isnan(ratio.value) ? "" : ratio.text());
        has_intervals |= !is_best && !std::isnan(ratio.low);
      }
    }
  }
  return has_intervals ? text : TextTable{};
}

TextTable leaderboard_of(const Results& results, const Row& row) {
  std::vector<Entrant> entrants;
  for (const auto& method : row.methods)
    entrants.push_back({method, results.of(row, method).attempts, results.study.method(method)->is_bound()});
  return leaderboard(std::move(entrants));
}

TextTable inclusion_table(const Results& results, const Table& table) {
  const Names axes = row_headings(results, table), methods = methods_of(table);
  TextTable text{axes, {}, axes.size() + 1};
  text.header.insert(text.header.end(), {"radius, mm", "true, kPa"});
  text.header.insert(text.header.end(), methods.begin(), methods.end());
  for (const Row& row : table.rows) {
    const MediumSource& medium = results.study.media.at(row.medium);
    for (std::size_t k = 0; medium.is_body() && k < medium.scene->body->inclusions.size(); ++k) {
      InclusionValue any;
      Names values;
      for (const auto& method : methods) {
        const Outcome& outcome = results.of(row, method);
        const InclusionValue value = inclusion_over_seeds(results, outcome, k);
        if (std::isnan(any.truth)) any = value;
        values.push_back(outcome.runs.empty() ? absence_text(outcome)
                         : std::isnan(value.recovered)
                             ? rounded(NAN)
                             : fmt::format("{} ({:+.0f}%)", rounded(value.recovered / 1e3),
                                           100 * (value.recovered / value.truth - 1)));
      }
      Names& line = text.rows.emplace_back(row_labels(results, row, axes));
      line.insert(line.end(), {rounded(1e3 * any.radius), rounded(any.truth / 1e3)});
      line.insert(line.end(), values.begin(), values.end());
    }
  }
  return text;
}

TextTable method_table(const Results& results, const Table& table) {
  TextTable text{{"method", "seeds", "CPU seconds a cell", "scored over the locations", "rank", "target",
                  "rows that meet it"},
                 {},
                 1};
  const bool has_ranks = std::ranges::any_of(table.rows, [](const Row& row) { return !row.rank.empty(); });
  for (const auto& name : methods_of(table)) {
    const Method& method = *results.study.method(name);
    std::vector<double> seconds;
    std::set<std::string> scored;
    for (const Row& row : table.rows) {
      for (const Run& run : results.of(row, name).runs) {
        seconds.push_back(run.cpu_seconds);
        for (const auto& map : run.maps) {
          if (map.second.not_given > 0) scored.insert(scored_text(map.second));
        }
      }
    }
    const std::string met = rows_met(results, table, name);
    const bool relative = method.published_factor && !met.empty();
    text.rows.push_back({name, std::to_string(seeds_of(table, method).size()),
                         rounded(statistics_of(seconds).mean),
                         scored.size() > 3 ? "a number that varies: see the CSV file" : joined(scored, "; "),
                         !has_ranks      ? ""
                         : method.ranked ? "the row's"
                                         : "not set by the row",
                         relative ? fmt::format("≤ {:g} × published", *method.published_factor) : "", met});
  }
  if (std::ranges::all_of(text.rows, [](const Names& row) { return row[5].empty(); })) {
    text.header.back() = "rows that meet their target";
  }
  text.drop_empty_columns();
  return text;
}

TextTable target_overview(const Results& results) {
  TextTable text{{"rows that meet their target"}, {}, 1};
  for (const Method& method : results.study.methods) text.header.push_back(method.name);
  for (const Table& table : results.study.tables) {
    Names line{table.title};
    for (const Method& method : results.study.methods) line.push_back(rows_met(results, table, method.name));
    if (std::any_of(line.begin() + 1, line.end(), [](const auto& met) { return !met.empty(); }))
      text.rows.push_back(line);
  }
  text.drop_empty_columns();
  return text;
}

TextTable claim_overview(const Results& results) {
  TextTable text{{"claim", published_method}, {}, 1};
  for (const Method& method : results.study.methods) text.header.push_back(method.name);
  for (const Claim& claim : results.study.claims) {
    Names& line = text.rows.emplace_back(text.header.size());
    line[0] = claim.text;
    for (const auto& method : judged_methods(results, claim)) {
      const Verdict verdict = judge_claim(results, claim, method);
      line[std::find(text.header.begin() + 1, text.header.end(), method) - text.header.begin()] =
          (verdict == Verdict::yes    ? "holds"
           : verdict == Verdict::no   ? "does not hold"
           : verdict == Verdict::open ? "not settled"
                                      : "not finished") +
          mark(verdict);
    }
  }
  text.drop_empty_columns();
  return text;
}

TextTable claim_table(const Results& results, const Claim& claim) {
  const Names methods = judged_methods(results, claim);
  TextTable text{{"ratio of RMSEs", "has to be"}};
  text.header.insert(text.header.end(), methods.begin(), methods.end());
  for (const RatioTest& test : claim.tests) {
    Names bounds;
    if (test.at_least) bounds.push_back(fmt::format("≥ {:g}", *test.at_least));
    if (test.at_most) bounds.push_back(fmt::format("≤ {:g}", *test.at_most));
    Names& line = text.rows.emplace_back(
        Names{place_text(test.of) + " / " + place_text(test.over), joined(bounds, ", ")});
    for (const auto& method : methods) {
      const TestResult result = run_test(results, claim, test, method);
      Names parts;
      for (const auto& [name, ratios] : result.ratios) {
        Names each;
        for (const Estimate& ratio : ratios) each.push_back(ratio.text());
        parts.push_back(symbol(name) + " " + joined(each, "; "));
      }
      line.push_back(parts.empty() ? "not finished" : joined(parts, ", ") + mark(result.verdict));
    }
  }
  return text;
}

}  // namespace sdpinn::pipeline
