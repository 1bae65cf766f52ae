#include "common/files/formats/cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/text.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

constexpr auto npos = std::string_view::npos;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool means_missing(std::string_view text) {
  constexpr std::array marks{"", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "--", "?"};
  return text.size() <= 4 && std::find(marks.begin(), marks.end(), lower_case(text)) != marks.end();
}

// Whether `whole`, the part before any decimal mark, is in thousands, as in 12,345.
bool is_grouped(std::string_view whole, char mark) {
  if (whole.starts_with('-') || whole.starts_with('+')) whole.remove_prefix(1);
  if (whole.size() < 5 || whole.size() % 4 == 0 || whole[0] == '0') return false;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    if ((whole.size() - i) % 4 == 0 ? whole[i] != mark : !is_digit(whole[i])) return false;
  }
  return true;
}

// Where the number ends, if something follows it.
std::size_t end_of_number(std::string_view text) {
  const std::size_t last = text.find_last_of("0123456789.");
  return last == npos || last + 1 == text.size() || text[last] == '.' ? npos : last + 1;
}

bool is_number(std::string_view text, char mark) {
  return cell_value(text, mark) || complex_cell_value(text, mark);
}

Cell make_cell(std::string_view text) {
  text = trim(text);
  if (text.size() >= 2 && (text[0] == '"' || text[0] == '\'') && text.back() == text[0]) {
    text = trim(text.substr(1, text.size() - 2));
  }
  if (text.empty()) return {};
  return {text, is_number(text, '.') || is_number(text, ',') ? Cell::Kind::number : Cell::Kind::word};
}

bool is_spreadsheet_error(std::string_view text) {
  constexpr std::array errors{"#N/A", "#NV", "#REF!", "#DIV/0!", "#VALUE!", "#NUM!", "#NAME?", "#NULL!"};
  return std::any_of(errors.begin(), errors.end(),
                     [&](const char* error) { return text.starts_with(error); });
}

// In space-separated text, how many of the preceding cells form one number with `cell`, as in "0.05 s" or "1
// + 2i".
std::size_t cells_continued_by(const Cell& cell, const std::vector<Cell>& before) {
  if (before.empty()) return 0;
  const Cell& last = before.back();
  if (last.kind == Cell::Kind::number && unit_named(cell.text) && unit_in(last.text).base.empty()) return 1;
  const bool follows_sign = before.size() > 1 && (last.text == "+" || last.text == "-");
  const auto imaginary = follows_sign ? complex_cell_value(cell.text, '.') : std::nullopt;
  return imaginary && imaginary->real() == 0 ? 2 : 0;
}

// A space as `separator` stands for any run of spaces and tabs.
Row split_line(std::string_view line, char separator) {
  Row row;
  const std::string_view start = trim(line);
  row.is_comment = (start.starts_with('#') && !is_spreadsheet_error(start)) || start.starts_with('%');
  if (row.is_comment) line = start.substr(1);
  const std::string separators = separator == ' ' ? " \t" : std::string(1, separator);
  for (std::size_t begin = 0; begin <= line.size();) {
    const std::size_t first = line.find_first_not_of(' ', begin);
    const std::size_t closing = first != npos && line[first] == '"' ? line.find('"', first + 1) : npos;
    const std::size_t end =
        std::min(line.find_first_of(separators, closing == npos ? begin : closing), line.size());
    const Cell cell = make_cell(line.substr(begin, end - begin));
    if (const std::size_t earlier = separator == ' ' ? cells_continued_by(cell, row.cells) : 0; earlier > 0) {
      row.cells.resize(row.cells.size() + 1 - earlier);
      const char* number = row.cells.back().text.data();
      row.cells.back() =
          make_cell({number, static_cast<std::size_t>(cell.text.data() + cell.text.size() - number)});
      begin = end + 1;
      continue;
    }
    // In space-separated text, the unit in "time (s)" is not a column of its own.
    const bool is_unit = !row.cells.empty() && cell.kind == Cell::Kind::word &&
                         (cell.text.starts_with('(') || cell.text.starts_with('['));
    if (separator != ' ' || (end > begin && !is_unit)) row.cells.push_back(cell);
    begin = end + 1;
  }
  return row;
}

char find_separator(const std::vector<std::string_view>& lines) {
  char best = ',';
  std::ptrdiff_t best_score = 0;
  for (const char separator : {';', '\t', ',', '|', ' '}) {
    std::ptrdiff_t score = 0;
    for (std::size_t i = 0; i < lines.size(); i += 1 + lines.size() / 64) {
      const Row row = split_line(lines[i], separator);
      const auto numbers = static_cast<std::ptrdiff_t>(row.count(Cell::Kind::number));
      const auto words = static_cast<std::ptrdiff_t>(row.count(Cell::Kind::word));
      if (numbers >= 2 && !row.is_comment) score += std::max<std::ptrdiff_t>(0, 3 * numbers - 2 * words);
    }
    if (score <= best_score) continue;
    best = separator;
    best_score = score;
  }
  return best;
}

}  // namespace

std::size_t Row::count(Cell::Kind kind) const {
  return std::count_if(cells.begin(), cells.end(), [&](const Cell& cell) { return cell.kind == kind; });
}

std::size_t Row::used() const {
  std::size_t size = cells.size();
  while (size > 0 && cells[size - 1].kind == Cell::Kind::empty) --size;
  return size;
}

std::vector<Row> split_rows(std::string_view text) {
  std::vector<std::string_view> lines;
  std::vector<int> numbers;
  int number = 0;
  for (std::size_t begin = 0; begin < text.size();) {
    const std::string_view line = text.substr(begin, text.find('\n', begin) - begin);
    begin += line.size() + 1;
    ++number;
    if (line.find_first_not_of(' ') == npos) continue;
    lines.push_back(line);
    numbers.push_back(number);
  }
  const char separator = find_separator(lines);
  std::vector<Row> rows;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (separator != '\t' && trim(lines[i]).empty()) continue;
    rows.push_back(split_line(lines[i], separator));
    rows.back().line = numbers[i];
  }
  return rows;
}

char decimal_mark(const std::vector<const Row*>& rows) {
  std::string point, comma, doubtful;  // the first cell of each kind
  for (const Row* row : rows) {
    for (const Cell& cell : row->cells) {
      if (cell.kind != Cell::Kind::number || cell.text.find_first_of(".,") == npos) continue;
      const bool has_comma = cell.text.find(',') != npos;
      if (!has_comma && !point.empty()) continue;
      const bool by_point = is_number(cell.text, '.'), by_comma = is_number(cell.text, ',');
      if (by_point && by_comma && !has_comma) continue;
      std::string& example = by_point && by_comma ? doubtful : (by_point ? point : comma);
      if (example.empty()) example = fmt::format("{} on line {}", in_quotes(cell.text), row->line);
    }
  }
  if (!point.empty() && !comma.empty()) {
    throw InputError(
        fmt::format("has both decimal points ({}) and decimal commas ({}); use one", point, comma));
  }
  if (point.empty() && comma.empty() && !doubtful.empty()) {
    throw InputError(
        fmt::format("the comma in {} could mark decimals or thousands; save the table with decimal "
                    "points and without thousands separators",
                    doubtful));
  }
  return comma.empty() ? '.' : ',';
}

Unit unit_in(std::string_view text) {
  const std::size_t end = end_of_number(text);
  return end == npos ? Unit{} : unit_named(text.substr(end)).value_or(Unit{});
}

std::optional<double> cell_value(std::string_view text, char decimal_mark) {
  if (!unit_in(text).base.empty()) text = trim(text.substr(0, end_of_number(text)));
  if (decimal_mark == '.') {
    if (const auto plain = parse_number(text)) return plain;
  }
  if (means_missing(text)) return std::nan("");
  if (text.ends_with(',')) return std::nullopt;  // a separator, in a line that was split at its spaces
  const char thousands = decimal_mark == '.' ? ',' : '.';
  const std::size_t whole = std::min(text.find(decimal_mark), text.size());
  std::string plain(text.substr(0, whole));
  for (const char mark : {thousands, '\'', ' '}) {
    if (is_grouped(plain, mark)) std::erase(plain, mark);
  }
  plain += text.substr(whole);
  if (plain.find(thousands) != npos) return std::nullopt;
  for (char& letter : plain) {
    if (letter == ',') letter = '.';
    if (letter == 'D' || letter == 'd') letter = 'e';  // Fortran's exponent
  }
  return parse_number(plain);
}

std::optional<std::complex<double>> complex_cell_value(std::string_view text, char decimal_mark) {
  const bool has_brackets = text.starts_with('(') && text.ends_with(')');
  const std::string_view inner = has_brackets ? trim(text.substr(1, text.size() - 2)) : text;
  const bool is_pair = has_brackets && decimal_mark == '.' && inner.find(',') != npos;
  if (!is_pair && !inner.ends_with('i') && !inner.ends_with('j')) return std::nullopt;
  if (decimal_mark == ',' && inner.find('.') != npos) return std::nullopt;
  std::string plain(inner);
  std::erase(plain, ' ');
  if (decimal_mark == ',') std::ranges::replace(plain, ',', '.');
  return parse_complex(replace_all(std::move(plain), "+-", "-"));
}

}  // namespace sdpinn
