#include "common/laws/lamb.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sdpinn::laws {
namespace {

// The table's range of log(omega * thickness / shear speed). Below it the plate is thin, and above it a half
// space.
constexpr double first_entry = -6.5;
constexpr double entry_step = 0.01;
constexpr int entries = 1050;

// cos(x / 2) and sin(x / 2) / x, where x^2 = square. If x is imaginary, both are divided by the cosine, to
// avoid overflow.
std::pair<double, double> across_half(double square) {
  const double x = std::sqrt(std::abs(square)) + 1e-12;
  return square < 0 ? std::pair(1.0, std::tanh(x / 2) / x) : std::pair(std::cos(x / 2), std::sin(x / 2) / x);
}

// The Rayleigh-Lamb determinant, which is 0 for a Lamb wave. The thickness and the shear speed are 1.
double determinant(LambMode mode, double pressure_speed, double omega, double speed) {
  const double k2 = std::pow(omega / speed, 2), p2 = std::pow(omega / pressure_speed, 2) - k2,
               q2 = omega * omega - k2;
  const auto [cos_p, sin_p] = across_half(p2);
  const auto [cos_q, sin_q] = across_half(q2);
  const double direct = (q2 - k2) * (q2 - k2);
  return mode == LambMode::s0 ? direct * cos_p * sin_q + 4 * k2 * p2 * sin_p * cos_q
                              : direct * sin_p * cos_q + 4 * k2 * q2 * cos_p * sin_q;
}

// The first root above `low`.
double slowest_wave(LambMode mode, double pressure_speed, double omega, double low) {
  constexpr double stride = 1.02;
  constexpr int halvings = 30;
  const auto is_negative = [&](double speed) { return determinant(mode, pressure_speed, omega, speed) < 0; };
  const bool sign_below = is_negative(low);
  while (is_negative(low * stride) == sign_below && low < pressure_speed) low *= stride;
  double high = low * stride;
  for (int k = 0; k < halvings; ++k)
    (is_negative((low + high) / 2) == sign_below ? low : high) = (low + high) / 2;
  return (low + high) / 2;
}

}  // namespace

LambLaw::LambLaw(LambMode mode, BulkSpeeds speeds, double thickest) : speeds_(speeds), thickest_(thickest) {
  std::vector<double> table;
  double speed = mode == LambMode::a0 ? 0.3 * std::exp(first_entry / 2) : 0.5;
  for (int entry = 0; entry < entries; ++entry) {
    const double omega = std::exp(first_entry + entry * entry_step);
    speed = slowest_wave(mode, speeds.pressure / speeds.shear, omega, 0.9 * speed);
    table.push_back(std::log(speed));
  }
  table_ = std::make_shared<const std::vector<double>>(std::move(table));
}

LambLaw LambLaw::faster_by(double factor) const {
  LambLaw law = *this;
  law.speeds_ = {factor * speeds_.pressure, factor * speeds_.shear};
  return law;
}

double LambLaw::log_k2(double level, double thickness) const {
  const double place =
      std::min((level + std::log(thickness / speeds_.shear) - first_entry) / entry_step, entries - 1.0);
  if (std::isnan(place)) return place;
  const auto below = static_cast<std::size_t>(std::clamp(place, 0.0, entries - 2.0));
  const double over_shear =
      std::lerp((*table_)[below], (*table_)[below + 1], place - static_cast<double>(below));
  return 2 * (level - std::log(speeds_.shear) - over_shear);
}

std::vector<double> LambLaw::samples() const { return geometric_samples(1e-6, thickest_); }

}  // namespace sdpinn::laws
