#include "common/figures/colours.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace sdpinn::figures {
namespace {

double srgb_gamma(double linear) {
  const double value = std::clamp(linear, 0.0, 1.0);
  return value < 0.0031308 ? 12.92 * value : 1.055 * std::pow(value, 1 / 2.4) - 0.055;
}

// The constants define Oklab (Ottosson, 2020). The hue is in degrees.
Colour from_oklab(double lightness, double chroma, double hue) {
  const double a = chroma * std::cos(hue * std::numbers::pi / 180);
  const double b = chroma * std::sin(hue * std::numbers::pi / 180);
  const double l = std::pow(lightness + 0.39634 * a + 0.21580 * b, 3);
  const double m = std::pow(lightness - 0.10556 * a - 0.06385 * b, 3);
  const double s = std::pow(lightness - 0.08948 * a - 1.29149 * b, 3);
  return {srgb_gamma(4.07674 * l - 3.30771 * m + 0.23097 * s),
          srgb_gamma(-1.26844 * l + 2.60976 * m - 0.34132 * s),
          srgb_gamma(-0.00420 * l - 0.70342 * m + 1.70761 * s)};
}

}  // namespace

Colour colour_at(Palette palette, double position) {
  const double p = std::clamp(position, 0.0, 1.0);
  if (palette == Palette::sequential) {
    return from_oklab(0.28 + 0.64 * p,
                      0.09 + 0.42 * std::pow(std::max(p - 0.3, 0.0), 2) * (1.4 - p) +
                          0.2 * std::pow(std::max(0.4 - p, 0.0), 2),
                      305 - 203 * p);
  }
  if (palette == Palette::magnitude) {
    return from_oklab(0.97 - 0.69 * p, 0.03 + 0.13 * std::sin(2.6 * p), 95 - 130 * p);
  }
  const double distance = std::abs(2 * p - 1);
  return from_oklab(0.98 - 0.56 * distance, 0.15 * std::sin(1.9 * distance), p < 0.5 ? 255 : 28);
}

Colour series_colour(int style) {
  // Lightness differs as well as hue, for grey print and for colour-blind readers.
  static constexpr std::array<std::array<double, 3>, 8> colours{{{0.50, 0.14, 255},
                                                                 {0.70, 0.16, 60},
                                                                 {0.60, 0.12, 165},
                                                                 {0.52, 0.19, 20},
                                                                 {0.66, 0.15, 320},
                                                                 {0.30, 0.01, 260},
                                                                 {0.76, 0.11, 225},
                                                                 {0.58, 0.11, 100}}};
  const auto& [lightness, chroma, hue] = colours[style % colours.size()];
  return from_oklab(lightness, chroma, hue);
}

}  // namespace sdpinn::figures
