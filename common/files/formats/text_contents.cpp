// A field from a table: a matrix with or without labels along its edges, or one sample a row.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "common/files/arrays/units.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/formats/table.hpp"
#include "common/files/geometry/coordinates.hpp"
#include "common/text.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

using Values = std::vector<double>;

// 'x', 'y', 'z', 't' or 'f'; '#' for a count of rows; 0 for anything else.
char axis_of(const Table::Column& column) {
  if (column.is_frequency) return 'f';
  if (column.label || !column.imaginary.empty()) return 0;
  const std::string bare = bare_heading(column.heading), name = bare.substr(0, bare.find('_'));
  // ParaView calls its coordinates "Points:0" to "Points:2".
  if (bare.size() == 8 && bare.starts_with("points") && bare[7] >= '0' && bare[7] <= '2')
    return "xyz"[bare[7] - '0'];
  if (bare == "timestep" || bare.starts_with("vtk") || column.heading == "Point ID") return '#';
  const auto is_one_of = [](const std::string& word, std::initializer_list<const char*> words) {
    return std::find(words.begin(), words.end(), word) != words.end();
  };
  const bool is_numbered = column.heading.find_first_of("0123456789") < column.heading.find_first_of("([");
  if (is_numbered) return 0;  // "x_1" and "t 0" are channels and frames
  if (is_one_of(name, {"t", "time", "times", "seconds"})) return 't';
  if (is_one_of(name, {"x", "position", "distance", "offset"})) return 'x';
  if (is_one_of(name, {"index", "sample", "frame", "channel", "row", "id", "#"})) return '#';
  return name == "y" ? 'y' : 0;
}

// In a table with a row for each sample, a pair of columns such as lon and lat are its x and y.
void name_longitude_and_latitude(Table& table) {
  const auto among = [&](const std::vector<std::string>& names) {
    return std::ranges::find_if(table.columns, [&](const Table::Column& column) {
      const std::string unit = split_heading(column.heading).unit;
      return std::ranges::count(names, bare_heading(column.heading)) > 0 && !unit_named(unit);
    });
  };
  const auto has_axis = [&](char axis) { return std::ranges::count(table.columns, axis, axis_of) > 0; };
  const auto east = among(longitude_names()), north = among(latitude_names());
  if (east == table.columns.end() || north == table.columns.end() || !(has_axis('t') || table.is_complex()) ||
      has_axis('x') || has_axis('y'))
    return;
  east->heading = "x (degrees_east)";
  north->heading = "y (degrees_north)";
  // The places are sorted later, so longitudes must be continuous across the meridian at which they wrap.
  Values& longitudes = east->values;
  const auto has_within = [&](double low, double high) {
    return std::ranges::any_of(longitudes, [&](double value) { return value > low && value < high; });
  };
  for (const double middle : {0, 180}) {
    if (has_within(middle - 90, middle + 90) || !has_within(middle + 90, middle + 181)) continue;
    for (double& value : longitudes) value += value < middle ? 360 : 0;
    break;
  }
}

// For a real part's heading, the imaginary part's, and the name that both share: "u" for "Re(u)" or "u_real".
std::optional<std::pair<std::string, std::string>> imaginary_partner(const std::string& heading) {
  const std::string lower = lower_case(heading);
  const auto is_letter_at = [&](std::size_t at) {
    return at < lower.size() && lower[at] >= 'a' && lower[at] <= 'z';
  };
  for (const auto& [real, imaginary] : {std::pair<std::string, std::string>("re", "im"), {"real", "imag"}}) {
    for (std::size_t at = lower.find(real); at != std::string::npos; at = lower.find(real, at + 1)) {
      if (is_letter_at(at - 1) || is_letter_at(at + real.size())) continue;
      const std::string rest = std::string(heading).erase(at, real.size());
      return std::pair(std::string(lower).replace(at, real.size(), imaginary),
                       fmt::to_string(fmt::join(words_of(rest, " _()[]{}"), "_")));
    }
  }
  return std::nullopt;
}

// In a table without times, pairs of real and imaginary columns are steady waves, and a column of frequencies
// is their axis.
void name_steady_columns(Table& table) {
  std::vector<Table::Column>& columns = table.columns;
  if (std::ranges::count(columns, 't', axis_of) > 0) return;
  for (std::size_t k = 0; k + 1 < columns.size(); ++k) {
    const auto partner = imaginary_partner(columns[k].heading);
    if (!partner || partner->first != replace_all(lower_case(columns[k + 1].heading), "imaginary", "imag"))
      continue;
    columns[k].heading = partner->second.empty() ? "u" : partner->second;
    if (partner->second == "x" || partner->second == "y") columns[k].heading.insert(0, "u_");
    columns[k].imaginary = std::move(columns[k + 1].values);
    columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(k) + 1);
  }
  const auto frequencies = std::ranges::find_if(columns, [](const Table::Column& column) {
    const std::string name = lower_case(split_heading(column.heading).name);
    return column.imaginary.empty() && (name == "f" || name == "freq" || name == "frequency");
  });
  if (frequencies != columns.end()) frequencies->is_frequency = table.is_complex();
}

void put_axes_first(Table& table) {
  // Where several headings suggest one axis, as "Channel A" and "Channel B" or "t" and "T" do, they are data.
  std::map<char, int> claims;
  for (const Table::Column& column : table.columns) ++claims[axis_of(column)];
  for (Table::Column& column : table.columns) {
    const char axis = axis_of(column);
    if (axis == 0 || claims[axis] == 1 || (axis == '#' && claims.contains('z')) ||
        column.heading == std::string(1, axis) || is_ramp(column.values))
      continue;
    column.heading = "column " + column.heading;
  }
  std::stable_partition(table.columns.begin(), table.columns.end(),
                        [](const Table::Column& column) { return axis_of(column) != 0; });
}

Values row_of(const Table& table, std::size_t row, std::size_t first_column) {
  Values values;
  for (std::size_t k = first_column; k < table.columns.size(); ++k)
    values.push_back(table.columns[k].values[row]);
  return values;
}

void keep_rows(Table& table, const std::vector<bool>& kept) {
  const auto filter = [&](auto& items) {
    std::size_t count = 0;
    for (std::size_t row = 0; row < kept.size(); ++row) {
      if (kept[row]) items[count++] = items[row];
    }
    items.resize(count);
  };
  for (Table::Column& column : table.columns) {
    filter(column.values);
    if (!column.imaginary.empty()) filter(column.imaginary);
  }
  filter(table.lines);
  filter(table.blank);
}

// Blank rows and columns at the ends are padding, unless those inside show that blank means not measured.
bool has_inner_blank(const std::vector<bool>& blank) {
  const auto first = std::find(blank.begin(), blank.end(), false);
  const auto end = std::find(blank.rbegin(), blank.rend(), false).base();
  return first < end && std::find(first, end, true) != end;
}

void drop_padding(Table& table) {
  std::vector<bool> blank_columns;
  for (const Table::Column& column : table.columns) blank_columns.push_back(column.is_blank);
  if (!table.has_header && !has_inner_blank(blank_columns)) {
    while (!table.columns.empty() && table.columns.back().is_blank) table.columns.pop_back();
  }
  if (table.columns.size() < 2) throw InputError("has fewer than two columns of numbers");
  Values first_column = table.columns[0].values;
  std::erase_if(first_column, [](double value) { return std::isnan(value); });
  const bool rows_are_labelled = axis_of(table.columns[0]) != 0 || is_ramp(first_column);
  if (rows_are_labelled || !has_inner_blank(table.blank)) {
    std::vector<bool> kept = table.blank;
    kept.flip();
    keep_rows(table, kept);
    return;
  }
  const auto first = std::find(table.blank.begin(), table.blank.end(), true) - table.blank.begin();
  table.warnings.push_back(
      fmt::format("rows of empty cells, the first on line {}, are taken as not measured; delete "
                  "them if they are only spacing",
                  table.lines[first]));
}

const Table::Column* find_axis(const Table& table, char axis) {
  const auto found = std::ranges::find(table.columns, axis, axis_of);
  return found == table.columns.end() ? nullptr : &*found;
}

// Times keep the unit in their heading, so the maps come in that unit too.
void note_time_unit(const Table::Column& column, Contents& contents) {
  const std::vector<std::string_view> words = words_of(column.heading, " ()[]/_,");
  const Unit unit = words.size() < 2 ? Unit{} : unit_named(words.back()).value_or(Unit{});
  if (unit.is_time() && unit.factor != 1)
    contents.warnings.push_back(fmt::format(
        "its times stay in {0}, so speeds are per {0}, and frequencies in cycles per {0}", words.back()));
}

// The distinct values of these columns, in order, and which of them each row has.
struct Levels {
  std::vector<Values> columns;
  std::vector<std::size_t> of_row;

  Levels(const Table& table, const std::string& axes) : columns(axes.size()) {
    std::vector<Values> rows(table.lines.size());
    for (const char axis : axes) {
      const Values& values = find_axis(table, axis)->values;
      for (std::size_t row = 0; row < rows.size(); ++row) {
        if (!std::isfinite(values[row]))
          throw InputError(
              fmt::format("line {} has no {}; fill it in, or delete the line", table.lines[row], axis));
        rows[row].push_back(values[row]);
      }
    }
    std::map<Values, std::size_t> numbers;
    for (const Values& row : rows) numbers.emplace(row, 0);
    for (auto& [level, number] : numbers) {
      number = count();
      for (std::size_t k = 0; k < level.size(); ++k) columns[k].push_back(level[k]);
    }
    for (const Values& row : rows) of_row.push_back(numbers.at(row));
  }
  std::size_t count() const { return columns[0].size(); }
};

// The groups of columns that make the field's axes. Places that fill little of a grid are a list of points.
std::vector<std::string> place_axes(const Table& table) {
  constexpr std::size_t most_nodes_per_place = 6;
  if (find_axis(table, 'y') == nullptr) return {"x"};
  if (find_axis(table, 'z') != nullptr) return {"xyz"};
  const bool is_grid = Levels(table, "x").count() * Levels(table, "y").count() <=
                       most_nodes_per_place * Levels(table, "xy").count();
  return is_grid ? std::vector<std::string>{"x", "y"} : std::vector<std::string>{"xy"};
}

bool has_a_sample_a_row(const Table& table) {
  const auto has = [&](char axis) { return find_axis(table, axis) != nullptr; };
  const bool has_one_field = std::ranges::count(table.columns, 0, axis_of) == 1;
  return has('x') && (has('t') || (table.is_complex() && (has('y') || has('f') || has_one_field)));
}

// Lengths are converted to the unit of x, which is kept as the user chose it. Any other unit is passed on.
Variable coordinates_along(char axis, Values values, const Table& table) {
  const auto unit_along = [&](char letter) {
    const std::string& heading = find_axis(table, letter)->heading;
    return letter == 't' ? "" : split_heading(heading).unit;
  };
  const Unit own = unit_in_any_case(unit_along(axis)), first = unit_in_any_case(unit_along('x'));
  if (own.base == "m" && first.base == "m")
    std::ranges::for_each(values, [&](double& value) { value *= own.factor / first.factor; });
  const Shape shape{values.size()};
  return in_memory({axis}, shape, std::move(values), own.base == "m" ? "" : unit_along(axis));
}

// Columns x and perhaps y, and t or f, give each row's place, and every other column is a field.
void add_samples(const Table& table, Contents& contents) {
  Shape shape;
  std::vector<std::string> dimensions;
  std::vector<std::size_t> places(table.lines.size());
  std::vector<std::string> groups = place_axes(table);
  for (const char last : {'t', 'f'}) {
    if (find_axis(table, last) != nullptr) groups.push_back({last});
  }
  for (const std::string& axes : groups) {
    const Levels levels(table, axes);
    for (std::size_t row = 0; row < places.size(); ++row)
      places[row] = places[row] * levels.count() + levels.of_row[row];
    shape.push_back(levels.count());
    dimensions.push_back(axes.size() > 1 ? "point" : axes);
    for (std::size_t k = 0; k < axes.size(); ++k)
      contents.variables.push_back(coordinates_along(axes[k], levels.columns[k], table));
  }
  if (const Table::Column* times = find_axis(table, 't')) note_time_unit(*times, contents);
  const std::size_t size = checked_size(shape, "the grid of its coordinates");
  if (size / 100 > places.size())
    throw InputError(
        "its places and times do not recur; each sensor needs samples at the same times as the others");
  std::vector<bool> taken(size);
  for (std::size_t row = 0; row < places.size(); ++row) {
    // A mesh's blocks share the nodes at which they meet.
    if (taken[places[row]] && find_axis(table, 'z') == nullptr)
      throw InputError(fmt::format("line {} repeats a place and time", table.lines[row]));
    taken[places[row]] = true;
  }
  for (const Table::Column& column : table.columns) {
    if (axis_of(column) != 0) continue;
    const auto load = [size, places, column](Part part) {
      const Values& samples = part == Part::real ? column.values : column.imaginary;
      Values field(size, std::nan(""));
      for (std::size_t row = 0; row < places.size(); ++row) field[places[row]] = samples[row];
      return field;
    };
    Variable& variable =
        contents.variables.emplace_back(loaded_whole(column.heading, shape, !column.imaginary.empty(), load));
    variable.scales = variable.dimensions = dimensions;
  }
}

// Removes the leading columns that label the rows, and returns their coordinates, if they give any.
Values take_row_labels(Table& table, std::string& axes, Contents& contents) {
  Values labels;
  while (table.columns.size() > 2) {
    const Table::Column& first = table.columns[0];
    const char axis = axis_of(first);
    const bool next_is_named = axis_of(table.columns[1]) != 0;
    if (axis == 0 && !(first.imaginary.empty() && is_ramp(first.values) &&
                       (next_is_named || !is_ramp(table.columns[1].values))))
      break;
    if (axis == 't' || axis == 'f') axes = {axis, 'x'};
    // Complex columns may be places or frequencies.
    if (axis == 'x' && !table.is_complex()) axes = "xt";
    if (axis == 'f')
      contents.variables.push_back(
          in_memory("f", {first.values.size()}, first.values, split_heading(first.heading).unit));
    if (axis == 't') note_time_unit(first, contents);
    if (axis == 't' || axis == 'x' || !is_count(first.values)) labels = first.values;
    if (axis == 0)
      contents.warnings.emplace_back("the first column rises evenly, so it is taken as labels, not data");
    table.columns.erase(table.columns.begin());
    if (!next_is_named) break;
  }
  return labels;
}

// A header of numbers differs from a row of data only in its even steps.
void promote_label_row(Table& table, Contents& contents) {
  if (table.has_header || table.lines.size() < 3) return;
  const Values top = row_of(table, 0, 1);
  if (!is_ramp(top) || is_ramp(row_of(table, 1, 1))) return;
  for (Table::Column& column : table.columns) column.label = column.values[0];
  if (table.first_cell_is_empty) table.columns[0].label.reset();
  std::vector<bool> kept(table.lines.size(), true);
  kept[0] = false;
  keep_rows(table, kept);
  table.has_header = true;
  contents.warnings.emplace_back("the first row rises evenly, so it is taken as labels, not data");
}

Values column_labels(const Table& table, const std::string& axes, Contents& contents) {
  Values labels;
  for (const Table::Column& column : table.columns) {
    if (column.label) labels.push_back(*column.label);
  }
  if (labels.size() == table.columns.size()) return is_count(labels) ? Values() : labels;
  if (axes.empty() && labels.size() + 1 == table.columns.size() && !table.columns[0].label) {
    throw InputError(fmt::format("{}, above the first column, is neither a number nor t or x; correct it",
                                 in_quotes(table.columns[0].heading)));
  }
  if (2 * labels.size() >= table.columns.size()) {
    const auto bad =
        std::ranges::find_if(table.columns, [](const Table::Column& column) { return !column.label; });
    contents.bad_label = fmt::format(
        "{} in its header, above data column {}, is not a number as the others are; correct it, or give the "
        "spacing",
        bad->heading.empty() ? "the empty cell" : in_quotes(bad->heading), bad - table.columns.begin() + 1);
  }
  return {};
}

// Sorting by name puts ch10 before ch2.
void warn_of_shuffled_columns(const Table& table, Contents& contents) {
  Values numbers;
  for (const Table::Column& column : table.columns) {
    const std::size_t begin = column.heading.find_first_of("0123456789");
    if (begin == std::string::npos || column.label) return;
    const std::size_t end = column.heading.find_first_not_of("0123456789", begin);
    numbers.push_back(parse_number(column.heading.substr(begin, end - begin)).value_or(0));
  }
  const auto fall = std::is_sorted_until(numbers.begin(), numbers.end());
  if (fall == numbers.end()) return;
  const std::size_t k = fall - numbers.begin();
  contents.warnings.push_back(
      fmt::format("{} comes after {}; columns are taken in the file's order, not by their names",
                  in_quotes(table.columns[k].heading), in_quotes(table.columns[k - 1].heading)));
}

void add_matrix(Table& table, Contents& contents) {
  promote_label_row(table, contents);
  std::string axes;
  const Values row_labels = take_row_labels(table, axes, contents);
  warn_of_shuffled_columns(table, contents);
  const Values top_labels = column_labels(table, axes, contents);
  const Shape shape{table.lines.size(), table.columns.size()};
  // Named columns are channels, when there are more rows than columns.
  if (axes.empty() && table.has_header && shape[0] > shape[1] && !table.is_complex()) axes = "tx";
  const auto part_of = [&](Values Table::Column::*part) {
    Values values;
    for (const Table::Column& column : table.columns) {
      const std::size_t end = values.size() + shape[0];
      values.insert(values.end(), (column.*part).begin(), (column.*part).end());
      values.resize(end);
    }
    return from_column_major(shape, std::move(values)).values;
  };
  Variable& variable = contents.variables.emplace_back(
      table.is_complex() ? loaded_whole("table", shape, true,
                                        [real = part_of(&Table::Column::values),
                                         imaginary = part_of(&Table::Column::imaginary)](Part part) {
                                          return part == Part::real ? real : imaginary;
                                        })
                         : in_memory("table", shape, part_of(&Table::Column::values)));
  for (const char letter : axes) variable.dimensions.push_back({letter});
  const bool is_over_frequency = axes == "fx";
  variable.scales = {is_over_frequency ? "f" : "row labels", "column labels"};
  if (!row_labels.empty() && !is_over_frequency)
    contents.variables.push_back(in_memory("row labels", {shape[0]}, row_labels));
  if (!top_labels.empty()) contents.variables.push_back(in_memory("column labels", {shape[1]}, top_labels));
}

}  // namespace

Contents text_contents(std::string_view bytes) {
  Table table = parse_complex_table(bytes);
  name_steady_columns(table);
  name_longitude_and_latitude(table);
  put_axes_first(table);
  drop_padding(table);
  Contents contents;
  contents.warnings = table.warnings;
  if (has_a_sample_a_row(table)) {
    add_samples(table, contents);
  } else if (find_axis(table, 'z') != nullptr) {
    throw InputError(
        "is one time step from ParaView; save the data with Write Time Steps and Add Time, into one file");
  } else {
    add_matrix(table, contents);
  }
  return contents;
}

}  // namespace sdpinn
