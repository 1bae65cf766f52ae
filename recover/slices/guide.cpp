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

void SigmasApart::add(double distance, double sigma) {
  // Sigma is capped at this many times the typical one, so that places without a wave cannot excuse any
  // error.
  constexpr double widest_over_usual = 1.5;
  // One sharp edge, which two sound fits blur differently, must not outweigh all other places.
  constexpr double farthest_counted = 10;
  squares_ += std::pow(
      std::min(std::abs(distance) / std::min(sigma, widest_over_usual * usual_sigma_), farthest_counted), 2);
  ++count_;
}

double SigmasApart::rms() const { return std::sqrt(squares_ / std::max(count_, 1)); }

double Guide::shift_to(double other) const {
  if (medium && medium->law)
    return medium->law->log_c2(std::log(2 * std::numbers::pi * other), medium->usual_map) - medium->usual_map;
  return 2 * (log_speed_at(curve, other) - log_speed_at(curve, frequency));
}

}  // namespace sdpinn
