// COMSOL's spreadsheet export: a row for each node, with its coordinates and then columns such as "w (m) @
// t=0.1".
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "common/files/formats/formats.hpp"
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

// The words of a heading. What lies within brackets is never split, as in d(w, t) or (N m).
std::vector<std::string_view> heading_words(std::string_view line) {
  std::vector<std::string_view> words;
  int depth = 0;
  for (std::size_t start = 0, i = 0; i <= line.size(); ++i) {
    if (i == line.size() || (depth == 0 && separators.find(line[i]) != std::string_view::npos)) {
      if (i > start) words.push_back(line.substr(start, i - start));
      start = i + 1;
    } else if (std::string_view("([{").find(line[i]) != std::string_view::npos) {
      ++depth;
    } else if (std::string_view(")]}").find(line[i]) != std::string_view::npos) {
      depth = std::max(depth - 1, 0);
    }
  }
  return words;
}

// Whether one pair of brackets encloses the whole word, as for a unit, but not for (u+v)/2 or (u)*(v).
bool is_bracketed(std::string_view word) {
  int depth = 0;
  const auto closes = [&](char letter) { return (depth += letter == '(' ? 1 : letter == ')' ? -1 : 0) == 0; };
  return word.starts_with('(') && std::ranges::find_if(word, closes) == word.end() - 1;
}

// Whether the word is NAME=VALUE, and not a comparison.
bool is_parameter(std::string_view word) {
  const std::size_t equals = word.find('=');
  return equals != std::string_view::npos && equals == word.rfind('=') && equals > 0 &&
         word.substr(0, equals).find_first_of("(<>!") == std::string_view::npos;
}

// Whether an operator joins two words into one expression. A sign attached to the second word does not.
bool are_joined(std::string_view before, std::string_view word) {
  constexpr std::string_view operators = "+-*/^<>=!&|";
  const bool is_signed = word.size() > 1 && (word.starts_with('-') || word.starts_with('+'));
  return operators.find(before.back()) != std::string_view::npos ||
         (operators.find(word.front()) != std::string_view::npos && !is_signed) || word.starts_with('[');
}

void add_parameter(std::string_view word, Column& column) {
  const std::string_view key = word.substr(0, word.find('='));
  if (key != "t" && key != "freq") {
    column.name += "@" + replace_all(std::string(word), ".", "_");
    return;
  }
  const std::optional<double> place = parse_number(word.substr(key.size() + 1));
  if (!place) throw InputError(fmt::format("{} in its header is not a number; correct it", in_quotes(word)));
  column.axis = key == "t" ? "time" : "frequency";
  column.place = *place;
}

// A column is an expression, perhaps a unit in brackets, and perhaps an @ with parameters. With `runs_on`,
// only a unit or an @ ends an expression, so that it may have several words.
Header read_header(const std::vector<std::string_view>& words, std::size_t dimension, bool runs_on) {
  Header header;
  auto word = words.begin();
  const auto next_is = [&](const auto& test) { return word != words.end() && test(*word); };
  for (bool has_units = true; header.coordinates.size() < dimension && word != words.end();) {
    header.coordinates.push_back(lower_case(*word++));
    has_units = has_units && next_is(is_bracketed);
    if (has_units) ++word;
  }
  while (word != words.end()) {
    const char* start = word++->data();
    const auto goes_on = [&](std::string_view next) {
      return next != "@" && (are_joined(word[-1], next) || (runs_on && !is_bracketed(next)));
    };
    while (next_is(goes_on)) ++word;
    const std::string expression(start, word[-1].data() + word[-1].size());
    Column& column = header.columns.emplace_back(Column{replace_all(expression, ".", "_"), "", 0});
    if (next_is(is_bracketed)) ++word;
    if (!next_is([](std::string_view next) { return next == "@"; })) continue;
    // A sweep numbers its solutions, as in "@ 2: freq=100".
    for (++word; word != words.end() && (word->ends_with(':') || is_parameter(*word)); ++word) {
      if (is_parameter(*word)) add_parameter(*word, column);
    }
  }
  return header;
}

// Parses the header with `runs_on` if that gives a column for each of a row's values, and otherwise without.
Header header_for(std::string_view line, std::size_t dimension, std::size_t values) {
  const std::vector<std::string_view> words = heading_words(line.substr(1));
  const Header loose = read_header(words, dimension, true);
  return dimension + loose.columns.size() == values ? loose : read_header(words, dimension, false);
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
  const Header header = header_for(heading, static_cast<std::size_t>(dimension), rows[0].size());
  const std::size_t width = header.coordinates.size() + header.columns.size();
  if (const auto odd = std::ranges::find_if(rows, [&](const auto& row) { return row.size() != width; });
      odd != rows.end()) {
    throw InputError(fmt::format("node {} has {} values, but the header names {}; is the file truncated?",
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
