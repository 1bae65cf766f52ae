#include "common/laws/water.hpp"

#include <algorithm>
#include <cmath>

namespace sdpinn::laws {
namespace {

constexpr double gravity = 9.81;
constexpr double surface_tension = 0.0728;  // in N/m, of clean water at 20 degrees Celsius

}  // namespace

// By Newton's method in the logarithms, where the relation is nearly straight.
double WaterLaw::log_k2(double level, double depth) const {
  constexpr int most_steps = 30;
  const double omega2 = std::exp(2 * level), capillarity = surface_tension / density_,
               deep = omega2 / gravity;
  double log_k =
      std::log(std::min(deep / std::sqrt(std::tanh(deep * depth)), std::cbrt(omega2 / capillarity)));
  for (int step = 0; step < most_steps; ++step) {
    const double k = std::exp(log_k), tension = capillarity * k * k, bed = std::tanh(k * depth);
    const double slope = (gravity + 3 * tension) / (gravity + tension) + k * depth * (1 / bed - bed);
    const double change = std::log((gravity + tension) * k * bed / omega2) / slope;
    log_k -= change;
    if (!(std::abs(change) > 1e-7)) break;
  }
  return 2 * log_k;
}

std::vector<double> WaterLaw::samples() const { return geometric_samples(1e-4, 1e4); }

}  // namespace sdpinn::laws
