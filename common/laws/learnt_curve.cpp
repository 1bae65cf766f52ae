#include "common/laws/learnt_curve.hpp"

#include <algorithm>
#include <cmath>

#include "common/numerics/linear_system.hpp"

namespace sdpinn::laws {
namespace {

// The prior variances of the curve, over a unit of level.
constexpr double power_variance = 1;   // of its slope, about plain_power
constexpr double bend_variance = 0.3;  // of the change in its slope
constexpr double slope_span = 0.1;     // power() takes its difference this far to either side, in levels

}  // namespace

LearntCurve::LearntCurve(std::vector<Point> points, double centre, double tilt)
    : points_(std::move(points)), centre_(centre), tilt_(tilt) {
  const auto count = std::ssize(points_);
  Eigen::MatrixXd system = Eigen::MatrixXd::Zero(count, count);
  Eigen::VectorXd right = Eigen::VectorXd::Zero(count);
  const auto add = [&](const Eigen::VectorXd& row, double value, double variance) {
    system += row.lazyProduct(row.transpose()) / variance;
    right += row * value / variance;
  };
  const auto unit = [&](Eigen::Index i) { return Eigen::VectorXd::Unit(count, i).eval(); };
  const auto gap = [&](Eigen::Index i) { return points_[i].level - points_[i - 1].level; };
  const auto slope = [&](Eigen::Index i) { return ((unit(i) - unit(i - 1)) / gap(i)).eval(); };
  for (Eigen::Index i = 0; i < count; ++i) {
    add(unit(i), points_[i].value, points_[i].sigma * points_[i].sigma);
    if (i > 0) add(slope(i), plain_power, power_variance / gap(i));
    if (i > 1) add(slope(i) - slope(i - 1), 0, bend_variance * (gap(i) + gap(i - 1)) / 2);
  }
  const Eigen::VectorXd values = solve_symmetric(system, right);
  for (Eigen::Index i = 0; i < count; ++i) points_[i].value = values(i);
}

LearntCurve LearntCurve::corrected(double slope, double bend, double tilt) const {
  LearntCurve law = *this;
  for (Point& point : law.points_)
    point.value += (slope + bend * (point.level - centre_)) * (point.level - centre_);
  law.tilt_ += tilt;
  return law;
}

double LearntCurve::curve(double level) const {
  if (points_.size() == 1) return points_[0].value + plain_power * (level - points_[0].level);
  const auto above =
      std::ranges::lower_bound(points_.begin() + 1, points_.end() - 1, level, {}, &Point::level);
  const auto below = above - 1;
  return std::lerp(below->value, above->value, (level - below->level) / (above->level - below->level));
}

double LearntCurve::log_k2(double level, double map) const {
  return curve(level) - sensitivity(level, map) * map;
}

double LearntCurve::power(double level, double map) const {
  return (log_k2(level + slope_span, map) - log_k2(level - slope_span, map)) / (2 * slope_span);
}

double LearntCurve::sensitivity(double level, double /*map*/) const {
  return std::clamp(1 + tilt_ * (level - centre_), 0.1, 3.0);
}

}  // namespace sdpinn::laws
