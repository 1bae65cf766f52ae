#include "common/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/medium/stated_medium.hpp"
#include "common/numerics/quantile.hpp"
#include "common/text.hpp"

namespace sdpinn {

Quantity speed_from(const Map& c2, const Map& sigma, std::string unit) {
  Quantity speed{"speed", std::move(unit), c2, sigma};
  for (double& value : speed.values) value = std::sqrt(value);
  for (std::size_t i = 0; i < sigma.size(); ++i) speed.sigma[i] /= 2 * speed.values[i];
  return speed;
}

std::vector<Quantity> quantities_of(const Recovery& recovery) {
  std::vector<Quantity> all;
  for (const auto& [name, map] : recovery.maps) {
    const Map sigma = recovery.sigma.contains(name) ? recovery.sigma.at(name) : Map();
    const bool is_speed = name == "c2" && !recovery.maps.contains("speed");
    all.push_back(is_speed ? speed_from(map, sigma, unit_of("speed", recovery))
                           : Quantity{name, unit_of(name, recovery), map, sigma});
  }
  std::ranges::stable_sort(all, {}, [&](const Quantity& own) {
    return own.name == recovery.quantity ? 0 : own.name == "loss_modulus" ? 1 : own.name == "speed" ? 2 : 3;
  });
  return all;
}

std::vector<Quantity> quantities_with_c2(const Recovery& recovery) {
  std::vector<Quantity> all = quantities_of(recovery);
  if (recovery.maps.contains("c2") && !recovery.maps.contains("speed")) {
    all.push_back({"c2", unit_of("c2", recovery), recovery.maps.at("c2"),
                   recovery.sigma.contains("c2") ? recovery.sigma.at("c2") : Map()});
  }
  return all;
}

std::string unit_of(const std::string& name, const Recovery& recovery) {
  const Settings& units = recovery.units;
  if (units.contains(name)) return units.at(name);
  if (name == "frequency" && units.contains("t")) return "Hz";
  return name == "speed" && units.contains("x") && units.contains("t") ? units.at("x") + "/" + units.at("t")
                                                                       : "";
}

void state_units(const Observation& observation, const std::string& medium_unit, Recovery& recovery) {
  const bool has_medium = !recovery.quantity.empty();
  const std::string length = observation.length_unit.empty() && has_medium ? "m" : observation.length_unit;
  const std::string time = has_medium ? "s" : observation.time_unit;
  const auto state = [&](const std::string& name, const std::string& unit, bool is_known) {
    if (is_known && recovery.maps.contains(name)) recovery.units[name] = unit;
  };
  if (!length.empty()) recovery.units["x"] = length;
  if (!time.empty()) recovery.units["t"] = time;
  state("c2", length + "2/" + time + "2", !length.empty() && !time.empty());
  // In an equation that has no c2, alpha may be anything.
  state("alpha", "1/" + time, !time.empty() && recovery.maps.contains("c2"));
  state(recovery.quantity, medium_unit, !medium_unit.empty());
  for (const char* name : {"loss_modulus", "absolute_modulus"})
    state(name, medium_unit, !medium_unit.empty());
  for (const char* name : laws::current_maps) state(name, "m/s", has_medium);
}

std::string ShownUnit::label(const std::string& name) const {
  return replace_all(name, "_", " ") + (symbol.empty() ? "" : " (" + symbol + ")");
}

ShownUnit shown_unit(const std::string& unit, double size) {
  if (unit == "m")
    return size < 1e-4 ? ShownUnit{"µm", 1e6} : size < 0.3 ? ShownUnit{"mm", 1e3} : ShownUnit{unit};
  if (unit == "Pa" || unit == "Hz") {
    const double least = unit == "Pa" ? 0.1 : 1;
    if (size >= least * 1e9) return {"G" + unit, 1e-9};
    if (size >= least * 1e6) return {"M" + unit, 1e-6};
    if (size >= least * 1e3) return {"k" + unit, 1e-3};
  }
  return {unit.find('/') == std::string::npos ? unit : replace_all(unit, "2", "²")};
}

ShownUnit shown_unit(const Quantity& quantity) {
  return shown_unit(quantity.unit, std::abs(median_of(quantity.values)));
}

ShownUnit shown_length(const std::string& unit, const Grid& grid) {
  return shown_unit(unit, std::max(grid.nx * grid.dx, grid.is_line() ? 0 : grid.ny * grid.dy) / 4);
}

std::string to_place_of(double value, double step) {
  return fmt::format("{:.{}f}", value,
                     std::clamp(static_cast<int>(std::ceil(-std::log10(step + 1e-12))), 0, 9));
}

std::string value_in_words(double value, double sigma, const ShownUnit& unit) {
  const double step = unit.factor * (sigma > 0 ? sigma : std::abs(value) / 100);
  return to_place_of(unit.factor * value, step) + (sigma > 0 ? " ± " + to_place_of(step, step) : "") +
         unit.suffix();
}

std::string frequency_in_words(double frequency, const std::string& unit) {
  if (unit.empty()) return "f = " + plain_number(frequency);
  const ShownUnit shown = shown_unit(unit, frequency);
  return plain_number(shown.factor * frequency) + shown.suffix();
}

std::string area_in_words(double area, const Recovery& recovery) {
  constexpr std::array powers{"", "²", "³"};
  const ShownUnit length = shown_length(unit_of("x", recovery), recovery.grid);
  const int axes = axes_of(recovery.grid);
  const double shown = area * std::pow(length.factor, axes);
  return to_place_of(shown, shown / 10) + length.suffix() +
         (length.symbol.empty() ? "" : powers.at(axes - 1));
}

int axes_of(const Grid& grid) { return grid.is_volume() ? 3 : grid.is_line() ? 1 : 2; }

double cell_size(const Grid& grid) {
  return grid.dx * (grid.is_line() ? 1 : grid.dy) * (grid.is_volume() ? grid.dz : 1);
}

}  // namespace sdpinn
