#include "common/laws/tabulated.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "common/files/arrays/units.hpp"
#include "common/files/formats/table.hpp"
#include "common/text.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::laws {
namespace {

constexpr const char* wanted_columns =
    "a law has one header line and the three columns frequency, speed and the map's name, such as thickness";

// The column that has one of these headings, in the unit `base`.
std::vector<double> take_column(Table& table, const std::vector<std::string>& headings,
                                std::string_view base) {
  const auto column = std::ranges::find_if(table.columns, [&](const Table::Column& own) {
    return std::ranges::count(headings, lower_case(split_heading(own.heading).name)) > 0;
  });
  if (column == table.columns.end())
    throw InputError(fmt::format("has no column {}; {}", headings.front(), wanted_columns));
  const std::string stated = split_heading(column->heading).unit;
  const Unit unit = stated.empty() ? Unit{base} : unit_in_any_case(stated);
  if (unit.base != base)
    throw InputError(fmt::format("the unit of {} is not understood; give that column in {}",
                                 in_quotes(column->heading), base));
  std::vector<double> values = std::move(column->values);
  for (double& value : values) value *= unit.factor;
  table.columns.erase(column);
  return values;
}

std::string map_name(const std::string& heading) {
  std::string name = split_heading(heading).name;
  const auto taken = words_of(
      "x y z t u c c2 alpha speed sigma support slack bound features dispersion sensors stages "
      "options findings history diagnostics");
  if (lower_case(name) == "thickness" || lower_case(name) == "depth") name = lower_case(name);
  if (name.empty() || std::ranges::count(taken, name) > 0 || name.find_first_of("/.%") != std::string::npos)
    throw InputError(fmt::format(
        "{} cannot name a map; give the third column a plain name, such as thickness", in_quotes(name)));
  return name;
}

// Linear interpolation, and linear extrapolation beyond the ends.
double interpolated(const std::vector<double>& places, const std::vector<double>& values, double at) {
  const auto above = std::lower_bound(places.begin() + 1, places.end() - 1, at) - places.begin();
  return std::lerp(values[above - 1], values[above],
                   (at - places[above - 1]) / (places[above] - places[above - 1]));
}

}  // namespace

TabulatedLaw::TabulatedLaw(std::string_view bytes) {
  Table table = parse_table(bytes);
  const auto frequencies = take_column(table, {"frequency", "freq", "f"}, "Hz");
  const auto speeds = take_column(table, {"speed", "phase_speed", "phase_velocity", "velocity", "c"}, "m/s");
  // A data frame's row numbers have no heading.
  std::erase_if(table.columns,
                [](const Table::Column& column) { return column.heading.empty() || column.is_blank; });
  if (table.columns.size() != 1)
    throw InputError(
        fmt::format("has {} columns beside frequency and speed; {}", table.columns.size(), wanted_columns));
  const Table::Column& third = table.columns.front();
  name_ = map_name(third.heading);
  unit_ = split_heading(third.heading).unit;
  // In capitals, MPA or MV may be either of two units (milli or mega), but MM and MS are unambiguous.
  const Unit in_any_case = unit_in_any_case(unit_);
  const bool is_sure =
      unit_named(unit_) || in_any_case.base == "m" || in_any_case.base == "m/s" || in_any_case.is_time();
  if (is_sure) unit_ = in_any_case.base;

  std::map<double, std::map<double, double>> rows;
  for (std::size_t row = 0; row < speeds.size(); ++row) {
    const double parameter = third.values[row] * (is_sure ? in_any_case.factor : 1);
    // A dispersion code leaves gaps where it finds no root, and may begin at the frequency 0.
    if (std::isnan(frequencies[row] + speeds[row] + parameter) || frequencies[row] == 0) continue;
    if (!(frequencies[row] > 0 && speeds[row] > 0 &&
          std::isfinite(frequencies[row] + speeds[row] + parameter)))
      throw InputError(fmt::format(
          "line {}: the frequency and the speed must be positive, and all values finite", table.lines[row]));
    if (rows[parameter].try_emplace(frequencies[row], speeds[row]).first->second != speeds[row])
      throw InputError(fmt::format("line {}: this frequency and {} have another speed already; keep one mode",
                                   table.lines[row], name_));
  }
  for (const auto& [parameter, points] : rows) {
    if (points.size() < 2)
      throw InputError(
          fmt::format("has one frequency where {} is {:g}; give a curve of two or more for each value", name_,
                      parameter));
    Curve& curve = curves_.emplace_back(Curve{parameter, {}, {}});
    for (const auto& [frequency, speed] : points) {
      curve.levels.push_back(std::log(2 * std::numbers::pi * frequency));
      curve.log_speeds.push_back(std::log(speed));
    }
  }
  if (curves_.size() < 2)
    throw InputError(fmt::format(
        "has fewer than two values of {}; give a curve for each of several, over the range to expect",
        name_));
}

double TabulatedLaw::scaled(double parameter) const {
  return curves_.front().parameter > 0 ? std::log(parameter) : parameter;
}

double TabulatedLaw::log_k2(double level, double parameter) const {
  const auto above =
      std::ranges::lower_bound(curves_.begin() + 1, curves_.end() - 1, parameter, {}, &Curve::parameter);
  const auto below = above - 1;
  const double share =
      (scaled(parameter) - scaled(below->parameter)) / (scaled(above->parameter) - scaled(below->parameter));
  return 2 * (level - std::lerp(interpolated(below->levels, below->log_speeds, level),
                                interpolated(above->levels, above->log_speeds, level), share));
}

std::vector<double> TabulatedLaw::samples() const {
  constexpr std::size_t about = 400;
  const std::size_t parts = about / curves_.size() + 1;
  std::vector<double> samples;
  for (std::size_t k = 0; k + 1 < curves_.size(); ++k) {
    for (std::size_t part = 0; part < parts; ++part)
      samples.push_back(std::lerp(curves_[k].parameter, curves_[k + 1].parameter, 1.0 * part / parts));
  }
  samples.push_back(curves_.back().parameter);
  return samples;
}

bool TabulatedLaw::covers(double level) const {
  constexpr double margin = 0.1;  // how far a curve may be extrapolated, in levels
  return 2 * std::ranges::count_if(curves_,
                                   [&](const Curve& curve) {
                                     return level > curve.levels.front() - margin &&
                                            level < curve.levels.back() + margin;
                                   }) >
         std::ssize(curves_);
}

}  // namespace sdpinn::laws
