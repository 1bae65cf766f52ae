#include "common/files/formats/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "common/files/arrays/array.hpp"
#include "common/files/formats/cells.hpp"
#include "common/text.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

using Kind = Cell::Kind;

constexpr std::size_t max_text_bytes = 500'000'000;

std::string plain_text(std::string_view bytes) {
  const std::string start = decode_text(bytes.substr(0, 4096));
  if (std::any_of(start.begin(), start.end(), [](unsigned char letter) { return letter < '\t'; })) {
    throw InputError(
        "is none of HDF5, NetCDF, MAT, .npy, .npz, SEG-Y, Seismic Unix, SEG-2, UFF, TIFF and delimited text; "
        "save it as one of these");
  }
  if (bytes.size() > max_text_bytes) {
    throw InputError(
        fmt::format("is too large: text is limited to {} MB; save it as .npy", max_text_bytes / 1'000'000));
  }
  std::string text = replace_all(decode_text(bytes), "\u2212", "-");
  for (const char* space : {"\u00A0", "\u202F", "\u2009"}) text = replace_all(std::move(text), space, " ");
  // East Asian keyboards give these brackets round a unit.
  for (const auto& [wide, plain] :
       {std::pair("\uFF08", "("), {"\uFF09", ")"}, {"\uFF3B", "["}, {"\uFF3D", "]"}})
    text = replace_all(std::move(text), wide, plain);
  return replace_all(std::move(text), "\u200B", "");
}

// Whether it is a name or a date, and not a number in an unknown spelling such as (1.5) or 1.5-.
bool is_label(const Cell& cell) {
  return cell.kind == Kind::word &&
         (cell.text.find_first_not_of("0123456789.,()+- ") != std::string_view::npos ||
          std::ranges::count(cell.text, '-') > 1 || std::ranges::count(cell.text, '.') > 1);
}

bool names_an_axis(const Row& row) {
  return std::ranges::any_of(row.cells, [](const Cell& cell) {
    const std::string name = bare_heading(cell.text);
    return name == "x" || name == "ix" || name == "t" || name == "time";
  });
}

// What the rows of data have in common.
class Pattern {
 public:
  explicit Pattern(const std::vector<Row>& rows) {
    std::map<std::size_t, std::size_t> numbers_by_width;
    for (const Row& row : rows) {
      if (is_numeric(row)) numbers_by_width[row.cells.size()] += row.count(Kind::number);
    }
    if (numbers_by_width.empty())
      throw InputError(
          "holds no table with two or more columns of numbers, and is not HDF5, MAT, .npy or .npz");
    const std::size_t usual =
        std::ranges::max_element(numbers_by_width, {}, [](const auto& entry) { return entry.second; })->first;
    word_excess_.resize(usual);
    for (const Row& row : rows) {
      if (!is_numeric(row) || row.cells.size() != usual) continue;
      width_ = std::max(width_, row.used());
      for (std::size_t k = 0; k < usual; ++k) {
        word_excess_[k] += is_label(row.cells[k]) - (row.cells[k].kind == Kind::number);
      }
    }
  }

  std::size_t width() const { return width_; }                    // without trailing separators
  std::size_t cell_count() const { return word_excess_.size(); }  // with them
  bool holds_words(std::size_t column) const {
    return column < word_excess_.size() && word_excess_[column] > 0;
  }

  const Cell* stray_word(const Row& row) const {
    for (std::size_t k = 0; k < row.cells.size(); ++k) {
      if (row.cells[k].kind == Kind::word && !holds_words(k)) return &row.cells[k];
    }
    return nullptr;
  }
  bool spans(const Row& row) const { return row.cells.size() >= width_ && row.used() <= cell_count(); }
  bool is_data(const Row& row) const {
    return !row.is_comment && row.count(Kind::number) > 0 && spans(row) && stray_word(row) == nullptr;
  }
  // A row of data with a flaw, which must not pass for a title or a footer.
  bool resembles_data(const Row& row) const {
    return !row.is_comment && 2 * row.count(Kind::number) > std::max(width_, 2 * row.count(Kind::word));
  }

  [[noreturn]] void reject(const Row& row) const {
    // In a header, the first cell may name an axis, and is not to blame.
    Row rest = row;
    if (names_an_axis({0, false, {row.cells[0]}})) rest.cells[0].kind = Kind::empty;
    if (const Cell* word = stray_word(rest); word != nullptr && rest.cells[0].kind != row.cells[0].kind) {
      throw InputError(fmt::format("line {}: {} in its header is not a number as the others are; correct it",
                                   row.line, in_quotes(word->text)));
    }
    if (const Cell* word = stray_word(rest)) {
      throw InputError(
          fmt::format("line {}: {} is not a number; correct it, or leave the cell empty if it is missing",
                      row.line, in_quotes(word->text)));
    }
    throw InputError(fmt::format("line {} has {} cells where the others have {}; is the file truncated?",
                                 row.line, row.used(), width_));
  }

 private:
  static bool is_numeric(const Row& row) { return !row.is_comment && row.count(Kind::number) >= 2; }

  std::size_t width_ = 0;
  std::vector<std::ptrdiff_t> word_excess_;  // per column, words less numbers
};

bool same_text(const Row& a, const Row& b) {
  return std::ranges::equal(a.cells, b.cells, {}, &Cell::text, &Cell::text);
}

// Whether the row is one word followed by the columns' coordinates.
bool labels_columns(const Row& row) {
  if (row.cells[0].kind != Kind::word || row.count(Kind::word) > 1) return false;
  std::vector<double> labels;
  for (const Cell& cell : row.cells) {
    const auto value = cell_value(cell.text, cell.text.find(',') == std::string_view::npos ? '.' : ',');
    if (cell.kind == Kind::number && value) labels.push_back(*value);
  }
  return names_an_axis(row) || is_ramp(labels);
}

std::string_view without_brackets(std::string_view text) {
  const bool has_them = text.size() > 1 && ((text.front() == '(' && text.back() == ')') ||
                                            (text.front() == '[' && text.back() == ']'));
  return has_them ? trim(text.substr(1, text.size() - 2)) : text;
}

bool is_known_unit(const Cell& cell) { return !unit_in_any_case(without_brackets(cell.text)).base.empty(); }

// Whether a row below the header gives units. Unknown units may stand among the known ones.
bool is_row_of_units(const Row& row) {
  const auto known = std::ranges::count_if(row.cells, is_known_unit),
             none = std::ranges::count(row.cells, "-", &Cell::text);
  return row.count(Kind::number) == 0 && known > 0 &&
         2 * static_cast<std::size_t>(known + none) > row.count(Kind::word);
}

// A column's heading, with the unit from the row below unless it has its own.
std::string heading_in(const std::vector<Row>& rows, const Row* header, std::size_t column) {
  if (header == nullptr || column >= header->cells.size()) return {};
  const Cell& cell = header->cells[column];
  const Row* below = header != &rows.back() && is_row_of_units(header[1]) ? header + 1 : nullptr;
  const bool takes_unit = below != nullptr && column < below->cells.size() && cell.kind == Kind::word &&
                          is_known_unit(below->cells[column]) && split_heading(cell.text).unit.empty();
  return takes_unit ? fmt::format("{} ({})", cell.text, without_brackets(below->cells[column].text))
                    : std::string(cell.text);
}

// The header is the last line above the data that spans the table, unless that line holds units, or an
// earlier one names an axis.
const Row* find_header(const std::vector<Row>& rows, std::size_t first_data, const Pattern& pattern) {
  const Row *header = nullptr, *flawed = nullptr;
  for (std::size_t i = 0; i < first_data; ++i) {
    const Row& row = rows[i];
    if (header != nullptr && header + 1 == &row && is_row_of_units(row)) continue;
    const bool spans = pattern.spans(row) && row.used() >= pattern.width();
    const bool has_numbers = !row.is_comment && row.count(Kind::number) > 0;
    const bool follows_names = header != nullptr && names_an_axis(*header);
    const bool is_suspect =
        has_numbers && (pattern.resembles_data(row) || (follows_names && row.cells[0].kind == Kind::number));
    if (is_suspect && !labels_columns(row)) {
      flawed = flawed != nullptr ? flawed : &row;
    } else if (spans &&
               (follows_names ? names_an_axis(row) && !has_numbers : names_an_axis(row) || !row.is_comment)) {
      header = &row;
      flawed = nullptr;  // above a header, numbers are the recorder's settings
    }
  }
  if (flawed != nullptr) pattern.reject(*flawed);
  return header;
}

// In a row of units, a dash stands for "none" and not for a missing sample.
void mark_unit_dashes(std::vector<Row>& rows) {
  for (std::size_t i = 1; i < rows.size() && rows[i - 1].count(Kind::number) == 0; ++i) {
    const auto is_value = [](const Cell& cell) { return cell.kind == Kind::number && cell.text != "-"; };
    if (rows[i - 1].count(Kind::word) == 0 || std::ranges::any_of(rows[i].cells, is_value)) continue;
    for (Cell& cell : rows[i].cells) {
      if (cell.kind == Kind::number) cell.kind = Kind::word;
    }
  }
}

std::vector<const Row*> data_rows(const std::vector<Row>& rows, std::size_t first_data, const Row* header,
                                  const Pattern& pattern, std::vector<std::string>& warnings) {
  std::size_t begin = first_data;
  while (begin > 0 && rows[begin - 1].used() == 0 && !rows[begin - 1].is_comment) --begin;
  std::vector<const Row*> data;
  const Row* footer = nullptr;
  for (std::size_t i = begin; i < rows.size(); ++i) {
    const Row& row = rows[i];
    if (row.is_comment || (header != nullptr && same_text(row, *header))) continue;
    if (pattern.is_data(row)) {
      if (footer != nullptr) pattern.reject(*footer);
      data.push_back(&row);
    } else if (row.used() == 0) {
      if (footer == nullptr && pattern.spans(row)) data.push_back(&row);
    } else if (pattern.resembles_data(row) || row.cells[0].kind == Kind::number) {
      pattern.reject(row);
    } else if (footer == nullptr) {
      footer = &row;
    }
  }
  if (footer != nullptr)
    warnings.push_back(fmt::format("the text from line {} on is not data, and was skipped", footer->line));
  return data;
}

// Brings values to one unit: times to seconds, and others to the first unit met.
class CommonUnit {
 public:
  explicit CommonUnit(Unit first) : first_(first) {}

  // Nothing if the cell's unit is of another kind than the others'.
  std::optional<double> operator()(std::optional<double> value, std::string_view text) {
    const Unit unit = unit_in(text);
    if (!value || unit.base.empty())
      return value ? std::optional(*value * (first_.is_time() ? first_.factor : 1)) : value;
    if (first_.base.empty()) first_ = unit;
    if (unit.base != first_.base) return std::nullopt;
    return *value * (unit.is_time() ? unit.factor : unit.factor / first_.factor);
  }

 private:
  Unit first_;
};

std::optional<double> heading_label(std::string_view heading, char mark, CommonUnit& in_common) {
  const std::string_view number = trim(heading.substr(heading.find('=') + 1));
  auto value = cell_value(number, mark);
  if (!value) value = cell_value(number, mark == '.' ? ',' : '.');
  value = in_common(value, number);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

Table::Column read_column(const std::vector<const Row*>& data, std::size_t index, char mark,
                          CommonUnit& in_common) {
  Table::Column column;
  column.values.reserve(data.size());
  for (const Row* row : data) {
    const std::string_view text = index < row->cells.size() ? row->cells[index].text : "";
    auto value = in_common(cell_value(text, mark), text);
    if (const auto both = value ? std::nullopt : complex_cell_value(text, mark)) {
      value = both->real();
      column.imaginary.resize(data.size());
      column.imaginary[column.values.size()] = both->imag();
    }
    if (!value)
      throw InputError(fmt::format("line {}: {} is not a number in the column's kind of unit", row->line,
                                   in_quotes(text)));
    column.values.push_back(*value);
    column.is_blank = column.is_blank && text.empty();
  }
  return column;
}

}  // namespace

bool is_count(const std::vector<double>& values) {
  return is_ramp(values) && (values[0] == 0 || values[0] == 1) &&
         values.back() == values[0] + values.size() - 1;
}

std::string bare_heading(std::string_view heading) {
  return lower_case(trim(heading.substr(0, heading.find_first_of("([/\\, "))));
}

bool is_ramp(const std::vector<double>& values) {
  if (values.size() < 3) return false;
  const double step = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!(std::abs(values[i] - values.front() - i * step) < 0.05 * std::abs(step))) return false;
  }
  return true;
}

Heading split_heading(std::string_view heading) {
  heading = trim(heading);
  const std::size_t word = heading.find_last_of(" _");
  const bool ends_in_unit = word != std::string_view::npos && unit_named(heading.substr(word + 1));
  const std::size_t end = std::min(heading.find_first_of("([/\\,"), ends_in_unit ? word : heading.size());
  std::string_view unit = heading.substr(end);
  unit.remove_prefix(std::min(unit.find_first_not_of("([/\\,_ "), unit.size()));
  if (unit.ends_with(')') || unit.ends_with(']')) unit.remove_suffix(1);
  return {replace_all(std::string(trim(heading.substr(0, end))), " ", "_"), std::string(trim(unit))};
}

bool Table::is_complex() const {
  return std::ranges::any_of(columns, [](const Column& column) { return !column.imaginary.empty(); });
}

Table parse_table(std::string_view bytes) {
  Table table = parse_complex_table(bytes);
  if (table.is_complex())
    throw InputError("holds complex numbers, where only real ones have a meaning; save their real part");
  return table;
}

Table parse_complex_table(std::string_view bytes) {
  const std::string text = plain_text(bytes);
  std::vector<Row> rows = split_rows(text);
  mark_unit_dashes(rows);
  const Pattern pattern(rows);
  const std::size_t first_data =
      std::find_if(rows.begin(), rows.end(), [&](const Row& row) { return pattern.is_data(row); }) -
      rows.begin();
  const Row* header = find_header(rows, first_data, pattern);
  if (first_data == rows.size()) throw InputError("holds no row of numbers alone; check its separators");

  Table table;
  const std::vector<const Row*> data = data_rows(rows, first_data, header, pattern, table.warnings);
  const char mark = decimal_mark(data);
  table.has_header = header != nullptr;
  table.first_cell_is_empty = rows[first_data].cells[0].kind == Kind::empty;
  for (const Row* row : data) {
    table.lines.push_back(row->line);
    table.blank.push_back(row->used() == 0);
  }
  checked_size({data.size(), pattern.cell_count()}, "the table");
  std::map<std::string_view, CommonUnit> of_cells;
  CommonUnit of_labels(
      header == nullptr || header->used() == 0 ? Unit{} : unit_in(header->cells[header->used() - 1].text));
  for (std::size_t k = 0; k < pattern.cell_count(); ++k) {
    const std::string heading = heading_in(rows, header, k);
    if (pattern.holds_words(k)) {
      table.warnings.push_back(fmt::format("column {} holds words, and was skipped", k + 1));
      continue;
    }
    // Channels share their unit, so that one in mV and one in V agree.
    Unit own;
    for (std::size_t i = 0; i < data.size() && own.base.empty(); ++i)
      own = k < data[i]->cells.size() ? unit_in(data[i]->cells[k].text) : own;
    Table::Column column = read_column(data, k, mark, of_cells.try_emplace(own.base, own).first->second);
    column.heading = own.is_time() && heading.empty() ? "t"
                     : own.is_time()                  ? heading.substr(0, bare_heading(heading).size())
                                                      : heading;
    if (header != nullptr && k < header->cells.size())
      column.label = heading_label(header->cells[k].text, mark, of_labels);
    if (header == nullptr || !column.is_blank || !heading.empty()) table.columns.push_back(std::move(column));
  }
  return table;
}

}  // namespace sdpinn
