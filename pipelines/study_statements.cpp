// Reads what a study file says about its own tables: the claims and the figures.
#include <fmt/format.h>

#include <algorithm>

#include "pipelines/results.hpp"
#include "pipelines/study_parts.hpp"

namespace sdpinn::pipeline {
namespace {

using Names = std::vector<std::string>;

const Names axis_keys{"media", "flaws",  "noise",   "measured", "given",
                      "rank",  "layout", "sensors", "frequency"};

Settings read_place(const Study& study, const TomlTable& toml) {
  Settings place;
  for (const auto& key : toml.keys()) {
    if (toml.kind(key) == TomlTable::Kind::array) toml.fail(key, "must be one value");
    Row row;
    if (key != "method") set_axis(row, study, toml, key, texts(toml, key)[0]);
    const std::string axis = key == "media" ? "medium" : key;
    place[axis] = key == "method" ? toml.get<std::string>(key) : axes_of(row).at(axis);
    if (key == "sensors" && toml.kind(key) == TomlTable::Kind::text) place["layout"] = row.layout;
  }
  return place;
}

const Table& table_named(const Study& study, const TomlTable& toml) {
  const Table* table = study.table(toml.get<std::string>("table"));
  if (table == nullptr) toml.fail("table", "names no table of this study");
  return *table;
}

void check_in_table(const Table& table, const TomlTable& toml, const std::string& key,
                    const std::string& method) {
  const auto has_it = [&](const Row& row) { return std::ranges::count(row.methods, method) > 0; };
  if (std::ranges::none_of(table.rows, has_it))
    toml.fail(key, "names '" + method + "', which the table lacks");
}

// The indices of those that match the figure's `rows`.
std::vector<std::size_t> chosen_rows(const Study& study, const Table& table, const TomlTable& toml) {
  toml.table("rows").allow_only(axis_keys);
  const Settings place = read_place(study, toml.table("rows"));
  std::vector<std::size_t> rows;
  for (std::size_t k = 0; k < table.rows.size(); ++k) {
    if (!std::ranges::includes(axes_of(table.rows[k]), place)) continue;
    if (!rows.empty() && table.rows[k].medium != table.rows[rows[0]].medium)
      toml.fail("rows", "must leave one medium, such as { media = \"" + table.rows[k].medium + "\" }");
    rows.push_back(k);
  }
  if (rows.empty()) toml.fail("rows", "matches no row in the table");
  return rows;
}

}  // namespace

Claim read_claim(const Study& study, const TomlTable& toml) {
  toml.allow_only({"text", "table", "methods", "test"});
  Claim claim{toml.get<std::string>("text"),
              toml.get<std::string>("table"),
              study.methods_named(texts(toml, "methods")),
              {}};
  const Table& table = table_named(study, toml);
  for (const auto& method : claim.methods) check_in_table(table, toml, "methods", method);
  Names axes_and_method = axis_keys;
  axes_and_method.emplace_back("method");
  for (const TomlTable& entry : toml.tables("test")) {
    entry.allow_only({"of", "over", "at_least", "at_most"});
    entry.table("of").allow_only(axis_keys);
    entry.table("over").allow_only(axes_and_method);
    const RatioTest test{read_place(study, entry.table("of")), read_place(study, entry.table("over")),
                         entry.find<double>("at_least", Rule::positive()),
                         entry.find<double>("at_most", Rule::positive())};
    if (test.over.empty()) entry.fail("over", "is missing");
    if (!test.at_least && !test.at_most) entry.fail("", "needs 'at_least' or 'at_most'");
    if (test.over.contains("method")) check_in_table(table, entry, "over", test.over.at("method"));
    if (pairs_of(test, table).empty()) entry.fail("", "matches no pair of rows in the table");
    claim.tests.push_back(test);
  }
  if (claim.tests.empty()) toml.fail("test", "is missing");
  return claim;
}

FigureOptions read_figures(const Study& study, const TomlTable& toml) {
  constexpr double column_width = 86;  // in millimetres, as most journals have it
  toml.allow_only({"width", "panels", "methods"});
  FigureOptions options;
  if (toml.kind("width") != TomlTable::Kind::text) {
    options.width = toml.get_or("width", options.width, Rule::between(60, 1000));
  } else if (toml.get<std::string>("width", Rule::one_of({"column", "page"})) == "column") {
    options.width = column_width;
  }
  if (toml.has("panels")) options.panels = toml.list<std::string>("panels", Rule::one_of(options.panels));
  options.methods = study.methods_named(toml.list<std::string>("methods"));
  for (const auto& name : options.methods) {
    if (study.method(name) == nullptr)
      toml.fail("methods", fmt::format("names '{}', which is no method of this study", name));
  }
  return options;
}

ChosenFigure read_chosen_figure(const Study& study, const TomlTable& toml) {
  toml.allow_only({"name", "caption", "show", "table", "rows", "method", "coefficients"});
  ChosenFigure figure{toml.get<std::string>("name"), toml.get<std::string>("caption")};
  check_name(toml, "name", figure.name);
  if (std::ranges::count(study.chosen_figures, figure.name, &ChosenFigure::name) > 0)
    toml.fail("name", "is that of an earlier figure");
  if (!toml.has("table") && !toml.has("show")) return figure;
  const Table& table = table_named(study, toml);
  figure.table = table.name;
  figure.rows = chosen_rows(study, table, toml);
  const Names parts{"frames", "given", "field", "maps"};  // in the enumeration's order
  for (const std::string& part :
       toml.has("show") ? toml.list<std::string>("show", Rule::one_of(parts)) : Names{"maps"})
    figure.parts.push_back(static_cast<ChosenFigure::Part>(std::ranges::find(parts, part) - parts.begin()));
  figure.method = toml.get_or<std::string>("method", "");
  if (!figure.method.empty()) check_in_table(table, toml, "method", figure.method);
  if (figure.method.empty() && std::ranges::count(figure.parts, ChosenFigure::Part::field) > 0)
    toml.fail("show", "has a method's field, so it needs 'method'");
  figure.coefficients = coefficients_of(table.rows[figure.rows[0]]);
  if (toml.has("coefficients"))
    figure.coefficients = toml.list<std::string>("coefficients", Rule::one_of(figure.coefficients));
  return figure;
}

}  // namespace sdpinn::pipeline
