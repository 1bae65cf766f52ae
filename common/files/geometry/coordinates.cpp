#include "common/files/geometry/coordinates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "common/files/arrays/units.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

constexpr double metres_per_degree = 111195;  // on a sphere of the earth's mean radius

std::vector<double> numbers_in_file(const std::string& path) {
  constexpr std::size_t most_bytes = 1U << 28U;
  const std::string text = replace_all(decode_text(read_file(path, most_bytes)), "\u2212", "-");
  std::vector<std::string_view> lines = words_of(text, "\n");
  std::erase_if(lines, [](std::string_view line) {
    return trim(line).empty() || trim(line).starts_with('#') || trim(line).starts_with('%');
  });
  // In a column, or between semicolons, a comma can only be a decimal mark.
  const bool has_decimal_commas =
      text.find('.') == std::string::npos && (lines.size() > 2 || text.find(';') != std::string::npos);
  std::vector<double> values;
  for (const std::string_view& line : lines) {
    const std::size_t before = values.size();
    for (std::string_view word : words_of(line, has_decimal_commas ? " \t;\"" : " \t;,\"")) {
      while (word.ends_with(',')) word.remove_suffix(1);
      const std::optional<double> value = parse_number(replace_all(std::string(word), ",", "."));
      if (!value && &line == &lines.front() && values.empty() && lines.size() > 1) break;  // a heading
      if (!value && !word.empty())
        throw InputError(
            fmt::format("{}: {} is not a number; coordinates are one row or one column of numbers", path,
                        in_quotes(word)));
      if (value) values.push_back(*value);
    }
    if (values.size() > before + 1 && lines.size() > 3)
      throw InputError(path + ": has several columns; give a file for each coordinate");
  }
  return values;
}

// The view as a vector. From a matrix such as MATLAB's meshgrid makes, it takes the row or column that
// varies.
std::vector<double> profile_of(const View& view) {
  const Shape shape = view.squeezed_shape();
  std::vector<double> values = view.values();
  if (shape.size() < 2) return values;
  if (shape.size() == 2 && !values.empty()) {
    std::vector<double> row = sliced({shape, values}, {{0, 1}, {0, shape[1]}}),
                        column = sliced({shape, values}, {{0, shape[0]}, {0, 1}});
    if (row.front() == row.back()) return column;
    if (column.front() == column.back()) return row;
  }
  throw InputError(fmt::format("{} is no vector of coordinates; take one from it, as in '{}[:, 0]'",
                               view.described(), view.variable.name));
}

Bearing bearing_by_name(const Variable& variable) {
  const std::string name = lower_case(variable.parts().back());
  return std::ranges::count(longitude_names(), name) > 0  ? Bearing::east
         : std::ranges::count(latitude_names(), name) > 0 ? Bearing::north
                                                          : Bearing::none;
}

// Whether the variable is a longitude or a latitude, by its CF unit or its name. Without a unit, both must be
// in the file, since a lone "lat" may as well mean lateral.
Bearing bearing_of(const Variable& variable, const Contents& contents) {
  const std::string unit = lower_case(trim(variable.units));
  for (const std::string_view start : {"degrees_", "degree_", "degrees ", "degrees", "degree"}) {
    if (!unit.starts_with(start)) continue;
    const std::string side = unit.substr(start.size());
    if (side == "e" || side == "east") return Bearing::east;
    if (side == "n" || side == "north") return Bearing::north;
  }
  const Bearing named = bearing_by_name(variable);
  if (named == Bearing::none || !unit.empty()) return turn_in(unit) == 360 ? named : Bearing::none;
  const auto is_real = [](const Variable& found) { return !found.is_complex; };
  const Variable* other =
      contents.companion(variable, named == Bearing::east ? latitude_names() : longitude_names(), is_real);
  const auto is_within = [](const Variable& angles, double most) {
    return std::ranges::none_of(angles.values(), [&](double value) { return std::abs(value) > most; });
  };
  return other != nullptr && is_within(named == Bearing::east ? variable : *other, 360) &&
                 is_within(named == Bearing::east ? *other : variable, 90)
             ? named
             : Bearing::none;
}

std::optional<double> mean_latitude(const Variable& longitude, const Contents& contents) {
  const auto is_latitude = [&](const Variable& found) {
    return !found.is_complex && bearing_of(found, contents) == Bearing::north;
  };
  std::vector<std::string> names = latitude_names();
  names.emplace_back("y");
  const Variable* latitudes = contents.companion(longitude, names, is_latitude);
  if (latitudes == nullptr) {
    const auto any = std::ranges::find_if(contents.variables, is_latitude);
    if (any == contents.variables.end()) return std::nullopt;
    latitudes = &*any;
  }
  double sum = 0, count = 0;
  for (const double value : latitudes->values()) {
    sum += std::isfinite(value) ? value : 0;
    count += std::isfinite(value) ? 1 : 0;
  }
  return count > 0 ? std::optional(sum / count) : std::nullopt;
}

void onto_the_earth(Coordinates& found, double metres_in_a_degree) {
  // The sensors may straddle the meridian at which longitudes wrap round.
  for (std::size_t i = 1; i < found.values.size(); ++i) {
    const double turns = std::round((found.values[i] - found.values[i - 1]) / 360);
    if (std::isfinite(turns)) found.values[i] -= 360 * turns;
  }
  for (double& value : found.values) value *= metres_in_a_degree;
  found.conversion = ", from degrees to metres";
  found.unit = "m";
  found.metres_in_a_degree = metres_in_a_degree;
}

void apply_unit(const Variable& variable, char letter, Coordinates& found) {
  const std::string text(trim(variable.units)), spacing = flag(fmt::format("d{}", letter));
  if (text.empty() ||
      std::ranges::count(words_of("1 - none a.u. index pixel pixels px"), lower_case(text)) > 0)
    return;
  const Unit unit = unit_in_any_case(text);
  const std::string_view base = letter == 't' ? "s" : letter == 'f' ? "Hz" : "m";
  if (unit.base != base) {
    found.doubt =
        base == "m" && turn_in(text)
            ? fmt::format(
                  "{} is an angle, in {}, and stays one; for speeds in lengths, give {} as the arc "
                  "from one node to the next",
                  in_quotes(variable.name), in_quotes(text), spacing)
            : fmt::format("the unit {} of {} is not understood as a {}, so its values are taken as they are",
                          in_quotes(text), in_quotes(variable.name),
                          letter == 't'   ? "time"
                          : letter == 'f' ? "frequency"
                                          : "length");
    return;
  }
  if (base == "m") found.unit = length_symbol(unit.factor);
  if (!found.unit.empty()) return;
  found.unit = letter == 'f' ? "" : base;
  if (unit.factor == 1) return;
  for (double& value : found.values) value *= unit.factor;
  found.conversion = letter == 't' ? ", in seconds" : letter == 'f' ? ", in hertz" : ", in metres";
}

}  // namespace

std::vector<std::string> longitude_names() {
  return {"lon", "longitude", "long", "lng", "lons", "longitudes", "nav_lon", "xlong"};
}
std::vector<std::string> latitude_names() {
  return {"lat", "latitude", "lats", "latitudes", "nav_lat", "xlat"};
}

Coordinates coordinates_in(const View& view, char letter, const Contents& contents,
                           std::optional<double>& latitude) {
  Coordinates found{profile_of(view), view.described()};
  found.bearing = letter == 't' || letter == 'f' ? Bearing::none : bearing_of(view.variable, contents);
  if (found.bearing == Bearing::none) {
    apply_unit(view.variable, letter, found);
  } else if (found.bearing == Bearing::north) {
    onto_the_earth(found, metres_per_degree);
  } else {
    if (!latitude) latitude = mean_latitude(view.variable, contents);
    if (!latitude)
      found.doubt = fmt::format("the file has no latitude, so {} is taken along the equator; save one as lat",
                                in_quotes(view.variable.name));
    onto_the_earth(found, metres_per_degree * std::cos(latitude.value_or(0) * std::numbers::pi / 180));
  }
  return found;
}

Coordinates coordinates_in_file(const std::string& path) { return {numbers_in_file(path), in_quotes(path)}; }

}  // namespace sdpinn
