// Colour scales whose lightness changes evenly, laid out in the Oklab colour space.
#pragma once

#include "common/figures/figure.hpp"

namespace sdpinn::figures {

struct Colour {
  double red = 0, green = 0, blue = 0, opacity = 1;
};

inline constexpr Colour ink{0.12, 0.12, 0.14};
inline constexpr Colour grid_line{0.9, 0.9, 0.9};
inline constexpr Colour no_value{0.6, 0.6, 0.6};  // a grey that no colour scale contains

// `position` runs from 0 to 1, and is clamped.
Colour colour_at(Palette palette, double position);

Colour series_colour(int style);

}  // namespace sdpinn::figures
