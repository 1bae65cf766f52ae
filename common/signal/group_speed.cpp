#include "common/signal/group_speed.hpp"

#include <cmath>

#include "common/numerics/linear_system.hpp"

namespace sdpinn {

void add_group_speed(DispersionCurve& curve) {
  constexpr double narrowest_band = 1.05;  // the least ratio of the highest frequency to the lowest
  constexpr double window = 0.25;          // the half-width of the fit's weights, in ln f
  constexpr double stiffness = 1e-4;       // a penalty on the curvature, which few points do not determine
  const std::vector<double>& frequencies = curve.frequency;
  if (!curve.group_speed.empty() || frequencies.empty() ||
      frequencies.back() < narrowest_band * frequencies.front())
    return;
  for (std::size_t at = 0; at < frequencies.size(); ++at) {
    Eigen::Matrix3d normal = Eigen::Vector3d(0, 0, stiffness).asDiagonal();
    Eigen::Vector3d right_side = Eigen::Vector3d::Zero();
    for (std::size_t k = 0; k < frequencies.size(); ++k) {
      const double lever = std::log(frequencies[k] / frequencies[at]),
                   weight = 1 / (1 + std::pow(lever / window, 4));
      const Eigen::Vector3d terms(1, lever, lever * lever);
      normal += weight * terms * terms.transpose();
      right_side += weight * std::log(curve.speed[k]) * terms;
    }
    const Eigen::Vector3d parabola = solve_symmetric(normal, right_side);
    curve.group_speed.push_back(curve.speed[at] / (1 - parabola(1)));
  }
}

}  // namespace sdpinn
