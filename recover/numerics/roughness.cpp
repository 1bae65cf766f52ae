#include "recover/numerics/roughness.hpp"

namespace sdpinn {

Roughness::Roughness(const Box& box, const Values& map, int order, float length, float edge) : box_(box) {
  for (int axis = 0; axis < box.axes; ++axis) {
    const Values index = indices_along(box, axis);
    for (int own = 1; own <= order; ++own) {
      Difference difference{axis, own, std::pow(length / box.step[axis], static_cast<float>(own)), {}};
      difference.weights = (index < static_cast<float>(box.shape[axis] - own))
                               .select((1 + (taken(difference, map) / edge).square()).rsqrt(), 0);
      differences_.push_back(std::move(difference));
    }
  }
}

void Roughness::scale_by(const Values& factors) {
  for (Difference& difference : differences_) difference.weights *= factors;
}

Values Roughness::taken(const Difference& difference, Values map) const {
  const int count = box_.nodes() - box_.stride(difference.axis);
  for (int k = 0; k < difference.order; ++k) map.head(count) = (map.tail(count) - map.head(count)).eval();
  return difference.scale * map;
}

Values Roughness::times(const Values& map) const {
  Values sum = Values::Zero(map.size()), gradients(map.size());
  for (const auto& [axis, order, scale, weights] : differences_) {
    const int stride = box_.stride(axis), count = std::max(box_.nodes() - order * stride, 0);
    const auto tap = [&](auto& values, int k) {
      return values.segment(std::min(k * stride, box_.nodes()), count);
    };
    auto gradient = gradients.head(count);
    if (order == 1) {
      gradient = scale * scale * tap(weights, 0) * (tap(map, 1) - tap(map, 0));
      tap(sum, 0) -= gradient;
      tap(sum, 1) += gradient;
    } else {
      gradient =
          scale * scale * tap(weights, 0) * ((tap(map, 2) - tap(map, 1)) - (tap(map, 1) - tap(map, 0)));
      tap(sum, 0) += gradient;
      tap(sum, 1) -= 2 * gradient;
      tap(sum, 2) += gradient;
    }
  }
  return sum;
}

Values Roughness::diagonal() const {
  Values sum = Values::Zero(box_.nodes());
  for (const auto& [axis, order, scale, weights] : differences_) {
    for (int tap = 0; tap <= order; ++tap) {
      const int count = box_.nodes() - tap * box_.stride(axis);
      const float factor = order == 2 && tap == 1 ? 2 * scale : scale;
      sum.tail(count) += factor * factor * weights.head(count);
    }
  }
  return sum;
}

Values Roughness::stiffness() const {
  Values sum = Values::Zero(box_.nodes()), count = sum;
  for (const Difference& difference : differences_) {
    sum += difference.weights;
    count += (difference.weights > 0).cast<float>();
  }
  return (count > 0).select(sum / count, 1);
}

Values Roughness::symbol(const BoxFft& fft) const {
  Values sum = Values::Zero(fft.bins().nodes());
  for (const auto& [axis, order, scale, weights] : differences_) {
    const Values first = fft.over_turns(axis, [](float turn) { return 2 - 2 * std::cos(turn); });
    sum += scale * scale * (order == 1 ? first : first.square().eval());
  }
  return sum;
}

}  // namespace sdpinn
