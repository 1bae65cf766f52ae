#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::analysis {

Amplitudes mass_along(const Box& box, const Amplitudes& u, int axis) {
  return three_point(box, u, axis, 1.0F / 12, 10.0F / 12);
}

Amplitudes mass_of(const Box& box, Amplitudes u) {
  for (int axis = 0; axis < box.axes; ++axis) u = mass_along(box, u, axis);
  return u;
}

Amplitudes stiffness_along(const Box& box, const Amplitudes& u, int axis) {
  const float scale = 1 / (box.step[axis] * box.step[axis]);
  Amplitudes result = three_point(box, u, axis, -scale, 2 * scale);
  for (int other = 0; other < box.axes; ++other) {
    if (other != axis) result = mass_along(box, result, other);
  }
  return result;
}

Amplitudes stiffness_of(const Box& box, const Amplitudes& u) {
  Amplitudes sum = stiffness_along(box, u, 0);
  for (int axis = 1; axis < box.axes; ++axis) sum += stiffness_along(box, u, axis);
  return sum;
}

Amplitudes slope_along(const Box& box, const Amplitudes& u, int axis) {
  const int shift = box.stride(axis), count = box.nodes() - 2 * shift;
  Amplitudes slopes = Amplitudes::Zero(u.size());
  slopes.segment(shift, count) = (u.tail(count) - u.head(count)) * (0.5F / box.step[axis]);
  return slopes;
}

Values symbol_along(const BoxFft& fft, int axis) {
  return fft.over_turns(axis, [](float turn) { return 12 * (1 - std::cos(turn)) / (5 + std::cos(turn)); }) /
         std::pow(fft.box().step[axis], 2.0F);
}

Symbols::Symbols(const BoxFft& fft)
    : mass(Values::Ones(fft.bins().nodes())), squared_wavenumber(Values::Zero(mass.size())) {
  for (int axis = 0; axis < fft.box().axes; ++axis) {
    mass *= fft.over_turns(axis, [](float turn) { return (5 + std::cos(turn)) / 6; });
    squared_wavenumber += symbol_along(fft, axis);
  }
}

Values as_stencils_see(const Box& box, const Values& squared_wavenumber) {
  // The mean over all directions of a direction cosine's sixth power, by the dimension.
  constexpr std::array<float, 3> sixth_moments{1, 5.0F / 16, 1.0F / 7};
  float error = 0;
  for (int axis = 0; axis < box.axes; ++axis)
    error += sixth_moments[box.axes - 1] * std::pow(box.step[axis], 4.0F) / 240;
  return squared_wavenumber *
         (1 - error * squared_wavenumber.min(largest_wavenumber * largest_wavenumber).square());
}

}  // namespace sdpinn::analysis
