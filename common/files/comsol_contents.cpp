// COMSOL's spreadsheet export: a row for each node, with its coordinates and then columns such as "w (m) @
// t=0.1".
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "common/files/formats.hpp"
#include "common/text.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

constexpr std::string_view separators = " \t,;\"";

struct Column {
  std::string name;  // the expression, with any parameters other than the time or the frequency
  std::string axis;  // "time", "frequency", or empty
  double place = 0;
};

struct Header {
  std::vector<std::string> coordinates;
  std::vector<Column> columns;
};

// A word begins a new column unless it is a unit, an @, or a parameter's value.
Header read_header(std::string_view line, std::size_t dimension) {
  Header header;
  bool in_parameters = false, in_unit = false;
  for (const std::string_view word : words_of(line.substr(1), separators)) {
    const std::size_t equals = word.find('=');
    if (in_unit || word.starts_with('(')) {
      in_unit = !word.ends_with(')');
    } else if (header.coordinates.size() < dimension) {
      header.coordinates.push_back(lower_case(word));
    } else if (word == "@" || (in_parameters && word.ends_with(':'))) {
      in_parameters = !header.columns.empty();
    } else if (!in_parameters || equals == std::string_view::npos) {
      header.columns.push_back({replace_all(std::string(word), ".", "_"), "", 0});
      in_parameters = false;
    } else if (const std::string_view key = word.substr(0, equals); key == "t" || key == "freq") {
      const std::optional<double> place = parse_number(word.substr(equals + 1));
      if (!place)
        throw InputError(fmt::format("{} in its header is not a number; correct it", in_quotes(word)));
      header.columns.back().axis = key == "t" ? "time" : "frequency";
      header.columns.back().place = *place;
    } else {
      header.columns.back().name += "@" + replace_all(std::string(word), ".", "_");
    }
  }
  return header;
}

using Rows = std::vector<std::vector<std::complex<double>>>;

void add_expression(const std::vector<std::size_t>& members, const Header& header, const Rows& rows,
                    Contents& contents) {
  const Column& first = header.columns[members.front()];
  std::vector<std::complex<double>> values;
  for (const auto& row : rows) {
    for (const std::size_t k : members) values.push_back(row[header.coordinates.size() + k]);
  }
  contents.variables.emplace_back(maybe_complex(first.name, {rows.size(), members.size()}, values))
      .dimensions = {"node", first.axis};
  if (first.axis.empty()) return;
  std::vector<double> places;
  for (const std::size_t k : members) places.push_back(header.columns[k].place);
  contents.variables.push_back(
      in_memory(first.name + (first.axis == "time" ? "/t" : "/f"), {members.size()}, places));
}

}  // namespace

bool is_comsol(std::string_view bytes) {
  const std::string start = decode_text(bytes.substr(0, 2048));
  const std::size_t nodes = start.find("\n% Nodes");
  return start.starts_with("% Model") && start.find("\n% Dimension") < nodes && nodes != std::string::npos;
}

Contents comsol_contents(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  double dimension = 0, nodes = 0;
  std::string units;
  std::string_view heading;
  Rows rows;
  for (const std::string_view line : words_of(text, "\n")) {
    const std::vector<std::string_view> words = words_of(line, separators);
    if (line.starts_with('%')) {
      if (!rows.empty())
        throw InputError(
            "is a sectionwise or a grid export of COMSOL; export it with the data format Spreadsheet");
      if (line.starts_with("% Dimension")) dimension = parse_number(words.back()).value_or(0);
      if (line.starts_with("% Nodes")) nodes = parse_number(words.back()).value_or(0);
      if (line.starts_with("% Length unit")) units = words.back();
      heading = line;
    } else if (!words.empty()) {
      auto& row = rows.emplace_back();
      for (const std::string_view word : words) {
        const auto value = parse_complex(word);
        if (!value)
          throw InputError(fmt::format("node {}: {} is not a number", rows.size(), in_quotes(word)));
        row.push_back(*value);
      }
    }
  }
  if (!(dimension >= 1 && dimension <= 3) || rows.empty() || static_cast<double>(rows.size()) < nodes)
    throw InputError(
        fmt::format("this COMSOL export has {} rows for its {} nodes in {} dimensions; is it truncated?",
                    rows.size(), nodes, dimension));
  const Header header = read_header(heading, static_cast<std::size_t>(dimension));
  const std::size_t width = header.coordinates.size() + header.columns.size();
  if (const auto odd = std::ranges::find_if(rows, [&](const auto& row) { return row.size() != width; });
      odd != rows.end()) {
    throw InputError(
        fmt::format("node {} has {} values, but the header names {}; is the file truncated, or has an "
                    "expression a space in it?",
                    odd - rows.begin() + 1, odd->size(), width));
  }
  Contents contents;
  contents.format = Contents::Format::comsol;
  std::map<std::string, std::vector<std::size_t>> expressions;
  for (std::size_t k = 0; k < header.columns.size(); ++k) expressions[header.columns[k].name].push_back(k);
  for (const auto& [name, members] : expressions) add_expression(members, header, rows, contents);
  for (std::size_t axis = 0; axis < header.coordinates.size(); ++axis) {
    std::vector<double> values;
    for (const auto& row : rows) values.push_back(row[axis].real());
    contents.variables.push_back(
        in_memory(std::string(1, "xyz"[axis]), {rows.size()}, std::move(values), units));
  }
  return contents;
}

}  // namespace sdpinn
