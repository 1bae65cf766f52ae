#include "recover/volume/curl.hpp"

namespace sdpinn::volume {
namespace {

// A field's derivative along one axis, under Simpson's weights along another.
struct SmoothedSlope {
  const Amplitudes& field;
  int along = 0, across = 0;
};

Amplitudes difference_of(const Box& box, const SmoothedSlope& first, const SmoothedSlope& second) {
  // The weights are real, so the real and imaginary parts go as one array of twice the length.
  const int margin = 2 * (box.stride(0) + box.stride(1)), count = 2 * box.nodes() - 2 * margin;
  const auto slope = [&](const SmoothedSlope& term) {
    const int along = 2 * box.stride(term.along), across = 2 * box.stride(term.across);
    const auto at = [&](int shift) { return parts_of(term.field).segment(margin + shift, count); };
    return (4 * (at(along) - at(-along)) + at(along + across) - at(across - along) + at(along - across) -
            at(-along - across)) *
           (1 / (12 * box.step[term.along]));
  };
  Amplitudes result(box.nodes());
  parts_of(result).head(margin) = parts_of(result).tail(margin) = 0;
  parts_of(result).segment(margin, count) = slope(first) - slope(second);
  return result;
}

}  // namespace

VectorField split_components(const Amplitudes& stacked) {
  const Eigen::Index nodes = stacked.size() / 3;
  return {stacked.head(nodes), stacked.segment(nodes, nodes), stacked.tail(nodes)};
}

Amplitudes simpson_along(const Box& box, const Amplitudes& u, int axis) {
  return three_point(box, u, axis, 1.0F / 6, 4.0F / 6);
}

Amplitudes curl_of(const Box& box, const VectorField& field, int component) {
  const int next = (component + 1) % 3, last = (component + 2) % 3;
  return difference_of(box, {field[last], next, last}, {field[next], last, next});
}

Amplitudes adjoint_curl_of(const Box& box, const VectorField& curl, int component) {
  const int next = (component + 1) % 3, last = (component + 2) % 3;
  return difference_of(box, {curl[last], next, component}, {curl[next], last, component});
}

}  // namespace sdpinn::volume
