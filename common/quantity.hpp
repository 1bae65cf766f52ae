// A result's maps as people read them: which one leads, in which unit, and the speed in place of its square.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

struct Quantity {
  std::string name;   // "thickness", "speed", "alpha", ...
  std::string unit;   // empty: not known
  Map values, sigma;  // sigma is empty if the method gives none
};

// The medium's own quantities, the speed, and then the other maps but for c2.
std::vector<Quantity> quantities_of(const Recovery& recovery);
// The same, and then c2 itself.
std::vector<Quantity> quantities_with_c2(const Recovery& recovery);
// The root of c2, with its sigma to first order. NaN where that is negative, as a baseline's may be.
Quantity speed_from(const Map& c2, const Map& sigma = {}, std::string unit = {});

// The unit of a map, or of "x", "t", "speed" or "frequency"; empty if it is not known.
std::string unit_of(const std::string& name, const Recovery& recovery);
// Sets the result's units. `medium_unit` is that of its quantity, if it has one.
void state_units(const Observation& observation, const std::string& medium_unit, Recovery& recovery);

struct ShownUnit {
  std::string symbol;
  double factor = 1;  // multiplies a value, to give it in this unit

  // "thickness (mm)", or the name alone.
  std::string label(const std::string& name) const;
  // " mm", or nothing.
  std::string suffix() const { return symbol.empty() ? "" : " " + symbol; }
};

// With the prefix that suits values of this size, such as mm for a plate's thickness.
ShownUnit shown_unit(const std::string& unit, double size);
ShownUnit shown_unit(const Quantity& quantity);
// The unit in which to show the nodes' coordinates.
ShownUnit shown_length(const std::string& unit, const Grid& grid);

// "1.6 ± 0.1 mm", with the digits that sigma allows. Without a sigma it has about three.
std::string value_in_words(double value, double sigma, const ShownUnit& unit);
// "210.5 kHz", or without a unit "f = 0.0625".
std::string frequency_in_words(double frequency, const std::string& unit);
// "250 mm²"; on a line a length, and in a volume a volume.
std::string area_in_words(double area, const Recovery& recovery);
// The value as text, with enough decimals to show a change of `step`.
std::string to_place_of(double value, double step);

// 1 for a line, 2 for a plane and 3 for a volume.
int axes_of(const Grid& grid);
// The length, area or volume that a node stands for.
double cell_size(const Grid& grid);

}  // namespace sdpinn
