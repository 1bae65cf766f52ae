#include "recover/inverse/lbfgs.hpp"

#include <algorithm>
#include <deque>

namespace sdpinn {
namespace {

constexpr std::size_t memory = 8;    // the pairs of steps and gradient changes that are kept
constexpr std::size_t patience = 5;  // the iterations whose gain is held against the tolerance
constexpr int max_trials = 12;       // of one line search

struct Pair {
  Vector step, change, preconditioned_change;
  float curvature;
};

// The two-loop recursion. The preconditioner is linear, so its products with the changes are differences of
// those with the gradients, and need no further call.
Vector downhill(const std::deque<Pair>& pairs, Vector gradient, Vector preconditioned) {
  std::vector<float> shares(pairs.size());
  for (std::size_t i = pairs.size(); i-- > 0;) {
    shares[i] = pairs[i].step.dot(gradient) / pairs[i].curvature;
    gradient -= shares[i] * pairs[i].change;
    preconditioned -= shares[i] * pairs[i].preconditioned_change;
  }
  if (!pairs.empty())
    preconditioned *= pairs.back().curvature / pairs.back().change.dot(pairs.back().preconditioned_change);
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    preconditioned += (shares[i] - pairs[i].change.dot(preconditioned) / pairs[i].curvature) * pairs[i].step;
  }
  return -preconditioned;
}

struct Point {
  Vector x, gradient, preconditioned;
  double value = 0;
};

bool search_line(const Minimisation& task, const Point& from, const Vector& direction, double length,
                 Point& to) {
  const double slope = from.gradient.dot(direction);
  if (!(slope < 0)) return false;
  for (int trial = 0; trial < max_trials; ++trial) {
    to.x = from.x + static_cast<float>(length) * direction;
    to.value = task.objective(to.x, to.gradient);
    if (to.value <= from.value + 1e-4 * length * slope && to.gradient.allFinite()) return true;
    const double parabola = -slope * length / (2 * (to.value - from.value - slope * length));
    length *= std::isfinite(parabola) ? std::clamp(parabola, 0.05, 0.5) : 0.1;
  }
  return false;
}

}  // namespace

Minimum minimise(const Minimisation& task, Vector& x) {
  Point now{x, Vector(x.size()), Vector(x.size())}, next = now;
  now.value = task.objective(now.x, now.gradient);
  if (!std::isfinite(now.value)) return {now.value, 0};
  task.precondition(now.gradient, now.preconditioned);
  std::deque<Pair> pairs;
  std::vector<double> values{now.value};
  while (std::ssize(values) <= task.max_iterations) {
    if (!search_line(task, now, downhill(pairs, now.gradient, now.preconditioned), pairs.empty() ? 0.2 : 1,
                     next)) {
      if (pairs.empty()) break;
      pairs.clear();
      continue;
    }
    task.precondition(next.gradient, next.preconditioned);
    Pair pair{next.x - now.x, next.gradient - now.gradient, next.preconditioned - now.preconditioned, 0};
    pair.curvature = pair.step.dot(pair.change);
    if (pair.curvature > 0) pairs.push_back(std::move(pair));
    if (pairs.size() > memory) pairs.pop_front();
    std::swap(now, next);
    values.push_back(now.value);
    if (values.size() > 2 * patience && values[values.size() - 1 - patience] - now.value < task.tolerance)
      break;
  }
  x = now.x;
  return {now.value, static_cast<int>(values.size()) - 1};
}

}  // namespace sdpinn
