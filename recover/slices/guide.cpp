#include "recover/slices/guide.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sdpinn {

double log_speed_at(const DispersionCurve& curve, double frequency) {
  if (curve.frequency.size() < 2) return 0;
  const auto k = std::lower_bound(curve.frequency.begin() + 1, curve.frequency.end() - 1, frequency) -
                 curve.frequency.begin();
  const double share = (frequency - curve.frequency[k - 1]) / (curve.frequency[k] - curve.frequency[k - 1]);
  return std::log(std::lerp(curve.speed[k - 1], curve.speed[k], std::clamp(share, 0.0, 1.0)));
}

double Guide::shift_to(double other) const {
  if (medium && medium->law)
    return medium->law->log_c2(std::log(2 * std::numbers::pi * other), medium->usual_map) - medium->usual_map;
  return 2 * (log_speed_at(curve, other) - log_speed_at(curve, frequency));
}

}  // namespace sdpinn
