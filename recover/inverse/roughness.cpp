#include "recover/inverse/roughness.hpp"

#include <cmath>
#include <span>
#include <utility>

namespace sdpinn {
namespace {

double binomial(int n, int k) { return k == 0 ? 1 : binomial(n - 1, k - 1) * n / k; }

// The taps sum to 0, so the first node's value can be taken off the others, which rounds far less.
void take(const Difference& difference, const Values& map, Eigen::Ref<Values> values) {
  values.setZero();
  for (const auto& [offset, weight] : std::span(difference.taps).subspan(1))
    values += static_cast<float>(difference.scale * weight) *
              (map.segment(offset, values.size()) - map.head(values.size()));
}

}  // namespace

Difference::Difference(const Box& box, std::array<int, 3> own_orders, double factor)
    : orders(own_orders), scale(factor) {
  for (int axis = 0; axis < 3; ++axis) {
    scale /= std::pow(box.step[axis], orders[axis]);
    for (const Tap& tap : std::exchange(taps, {})) {
      for (int k = 0; k <= orders[axis]; ++k)
        taps.push_back({tap.offset + k * box.stride(axis),
                        (k % 2 == 0 ? 1 : -1) * tap.weight * binomial(orders[axis], k)});
    }
  }
}

std::vector<Difference> isotropic_differences(const Box& box, int order) {
  std::vector<Difference> differences;
  for (int along_x = 0; along_x <= order; ++along_x) {
    if (along_x < box.shape[0] && order - along_x < box.shape[1])
      differences.emplace_back(box, std::array{along_x, order - along_x, 0},
                               std::sqrt(binomial(order, along_x)));
  }
  return differences;
}

Roughness::Roughness(const Box& box, std::vector<Difference> differences)
    : box_(box), differences_(std::move(differences)) {
  for (const Difference& difference : differences_) {
    Values& fits = weights_.emplace_back(Values::Ones(box.nodes()));
    for (int axis = 0; axis < 3; ++axis) {
      if (difference.orders[axis] > 0)
        fits *= (indices_along(box, axis) < static_cast<float>(box.shape[axis] - difference.orders[axis]))
                    .cast<float>();
    }
  }
}

void Roughness::scale_by(const Values& factors) {
  for (Values& weights : weights_) weights *= factors;
}

void Roughness::leave_out(const Flags& nodes) {
  for (std::size_t d = 0; d < differences_.size(); ++d) {
    for (const auto& [offset, weight] : differences_[d].taps)
      weights_[d].head(box_.nodes() - offset) *= (!nodes.tail(box_.nodes() - offset)).cast<float>();
  }
}

Values Roughness::taken(std::size_t difference, const Values& map) const {
  const Difference& own = differences_[difference];
  const int count = box_.nodes() - own.span();
  Values values = Values::Zero(map.size());
  take(own, map, values.head(count));
  return (weights_[difference] > 0).select(values, 0);
}

Values Roughness::times(const Values& map) const {
  Values sum = Values::Zero(map.size()), slopes(map.size());
  for (std::size_t d = 0; d < differences_.size(); ++d) {
    const Difference& own = differences_[d];
    const int count = box_.nodes() - own.span();
    take(own, map, slopes.head(count));
    slopes.head(count) *= weights_[d].head(count);
    for (const auto& [offset, weight] : own.taps)
      sum.segment(offset, count) += static_cast<float>(own.scale * weight) * slopes.head(count);
  }
  return sum;
}

Values Roughness::diagonal() const {
  Values sum = Values::Zero(box_.nodes());
  for (std::size_t d = 0; d < differences_.size(); ++d) {
    const int count = box_.nodes() - differences_[d].span();
    for (const auto& [offset, weight] : differences_[d].taps)
      sum.segment(offset, count) +=
          static_cast<float>(std::pow(differences_[d].scale * weight, 2)) * weights_[d].head(count);
  }
  return sum;
}

Values Roughness::stiffness() const {
  Values sum = Values::Zero(box_.nodes()), count = sum;
  for (const Values& weights : weights_) {
    sum += weights;
    count += (weights > 0).cast<float>();
  }
  return (count > 0).select(sum / count, 1);
}

Values Roughness::symbol(const BoxFft& fft) const {
  Values sum = Values::Zero(fft.bins().nodes());
  for (const Difference& difference : differences_) {
    Values own = Values::Constant(sum.size(), static_cast<float>(difference.scale * difference.scale));
    for (int axis = 0; axis < box_.axes; ++axis) {
      for (int k = 0; k < difference.orders[axis]; ++k)
        own *= fft.over_turns(axis, [](float turn) { return 2 - 2 * std::cos(turn); });
    }
    sum += own;
  }
  return sum;
}

Roughness edge_preserving(const Box& box, const Values& map, int order, float length, float edge) {
  std::vector<Difference> differences;
  for (int axis = 0; axis < box.axes; ++axis) {
    for (std::array<int, 3> orders{}; ++orders[axis] <= std::min(order, box.shape[axis] - 1);)
      differences.emplace_back(box, orders, std::pow(length, orders[axis]));
  }
  Roughness roughness(box, std::move(differences));
  for (std::size_t d = 0; d < roughness.differences().size(); ++d)
    roughness.scale_by(d, (1 + (roughness.taken(d, map) / edge).square()).rsqrt());
  return roughness;
}

}  // namespace sdpinn
