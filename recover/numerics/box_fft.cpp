#include "recover/numerics/box_fft.hpp"

#include <numbers>

namespace sdpinn {

int length_with_factors(int least, int unit, std::initializer_list<int> factors) {
  for (int length = (least + unit - 1) / unit * unit;; length += unit) {
    int rest = length;
    for (const int factor : factors) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return length;
  }
}

BoxFft::BoxFft(const Box& box, float padding) : box_(box), bins_(box) {
  // A volume gets less padding, which costs most there and gains least: its filters are short, and a body
  // seldom fills its box.
  if (box.axes == 3) padding = std::max(padding / 2 - 2, 0.0F);
  for (int axis = 0; axis < box.axes; ++axis) {
    const int least =
        box.shape[axis] + std::min(static_cast<int>(std::ceil(padding / box.step[axis])), box.shape[axis]);
    // A multiple of 8 takes half the time.
    bins_.shape[axis] = length_with_factors(least, box.axes == 3 && least > 20 ? 8 : 2, {2, 3, 5});
    along_[axis] = LineFft(bins_.shape[axis], box.axes > 1);
  }
}

Values BoxFft::turns_along(int axis) const {
  return over_turns(axis, [](float turn) { return turn; });
}

Values BoxFft::over_turns(int axis, float (*function)(float)) const {
  Values values(bins_.nodes());
  const int stride = bins_.stride(axis), length = bins_.shape[axis];
  for (int i = 0; i < length; ++i) {
    const float cycles = static_cast<float>(i) / static_cast<float>(length);
    values.segment(i * stride, stride) =
        function(2 * std::numbers::pi_v<float> * (cycles - std::round(cycles)));
  }
  for (int first = length * stride; first < bins_.nodes(); first += length * stride)
    values.segment(first, length * stride) = values.head(length * stride);
  return values;
}

void BoxFft::forward_across(const Box& nodes, const Amplitudes& on_nodes, Amplitudes& slabs) const {
  const auto [nx, ny, nz] = nodes.shape;
  const auto [bins_x, bins_y, bins_z] = bins_.shape;
  if (nodes.axes == 1) slabs.head(nx) = on_nodes;
  if (nodes.axes == 2) along_[1].forward(nx, {on_nodes.data(), 1, ny, ny}, {slabs.data(), 1, bins_y, bins_y});
  for (int x = 0; x < nx && nodes.axes == 3; ++x) {
    std::complex<float>* slab = &slabs(x * bins_.stride(0));
    along_[2].forward(ny, {&on_nodes(x * nodes.stride(0)), 1, nz, nz}, {slab, 1, bins_z, bins_z});
    along_[1].forward(bins_z, {slab, bins_z, 1, ny}, {slab, bins_z, 1, bins_y});
  }
}

Amplitudes BoxFft::backward_across(const Box& nodes, Amplitudes& slabs) const {
  const auto [nx, ny, nz] = nodes.shape;
  const auto [bins_x, bins_y, bins_z] = bins_.shape;
  const float scale = 1 / static_cast<float>(bins_.nodes());
  if (nodes.axes == 1) return scale * slabs.head(nx);
  Amplitudes on_nodes(nodes.nodes());
  if (nodes.axes == 2)
    along_[1].backward(nx, {slabs.data(), 1, bins_y, bins_y}, {on_nodes.data(), 1, ny, ny}, scale);
  for (int x = 0; x < nx && nodes.axes == 3; ++x) {
    std::complex<float>* slab = &slabs(x * bins_.stride(0));
    along_[1].backward(bins_z, {slab, bins_z, 1, bins_y}, {slab, bins_z, 1, ny});
    along_[2].backward(ny, {slab, 1, bins_z, bins_z}, {&on_nodes(x * nodes.stride(0)), 1, nz, nz}, scale);
  }
  return on_nodes;
}

Amplitudes BoxFft::forward_from(const Box& nodes, const Amplitudes& on_nodes) const {
  Amplitudes spectrum(bins_.nodes());
  forward_across(nodes, on_nodes, spectrum);
  const int slab = bins_.stride(0);
  along_[0].forward(slab, {spectrum.data(), slab, 1, nodes.shape[0]},
                    {spectrum.data(), slab, 1, bins_.shape[0]});
  return spectrum;
}

Amplitudes BoxFft::forward(const Amplitudes& on_nodes) const { return forward_from(box_, on_nodes); }

Amplitudes BoxFft::backward(Amplitudes on_bins) const {
  const int slab = bins_.stride(0);
  along_[0].backward(slab, {on_bins.data(), slab, 1, bins_.shape[0]},
                     {on_bins.data(), slab, 1, box_.shape[0]});
  return backward_across(box_, on_bins);
}

Amplitudes BoxFft::filtered(const Amplitudes& on_nodes, const Values& gains) const {
  const int slab = bins_.stride(0), nx = box_.shape[0];
  Amplitudes slabs(nx * slab);
  forward_across(box_, on_nodes, slabs);
  along_[0].filter(slab, {slabs.data(), slab, 1, nx}, {gains.data(), slab, 1, bins_.shape[0]},
                   {slabs.data(), slab, 1, nx});
  return backward_across(box_, slabs);
}

Values BoxFft::convolved(const Values& first, const Values& second) const {
  const auto even_transform = [&](const Values& values) {
    return Values(forward_from(bins_, values.cast<std::complex<float>>()).real());
  };
  const auto count = static_cast<float>(bins_.nodes());
  return even_transform(even_transform(first / count) * even_transform(second / count));
}

}  // namespace sdpinn
