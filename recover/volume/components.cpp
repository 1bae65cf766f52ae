#include "recover/volume/components.hpp"

#include <algorithm>

#include "recover/numerics/dense.hpp"
#include "recover/volume/curl.hpp"
#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::volume {
namespace {

using Components = VolumeReport::Components;
using Products = Eigen::Matrix<double, 9, 9>;

// Another arrangement must cut the divergence's power to this share.
constexpr double worthwhile_share = 0.4;

// The Gram matrix of the derivatives of each component along each axis, with the axis fastest.
Products products_of_slopes(const WaveBands& bands) {
  const Box& box = bands.box;
  const Values inner = inner_part(box, bands.object).cast<float>();
  Products products = Products::Zero();
  for (const WaveBand& band : bands.all) {
    const WaveFrame& frame = band.frames.front();
    const VectorField u = split_components(frame.u());
    Dense<double> slopes(2 * box.nodes(), 9);
    for (int k = 0; k < 9; ++k) {
      const Amplitudes slope = slope_for_divergence(box, u[k / 3], k % 3) * inner;
      slopes.col(k) = parts_of(slope).cast<double>();
    }
    // Bands count by their power, since in a record in time most of them hold only noise.
    const double share = band.size / std::ranges::max_element(bands.all, {}, &WaveBand::size)->size;
    RealBlas::multiply(slopes, As::adjoint, slopes, As::is, products, share * share, 1);
  }
  return products;
}

double divergence_power(const Products& products, const Components& components) {
  Eigen::Vector<double, 9> terms = Eigen::Vector<double, 9>::Zero();
  for (int axis = 0; axis < 3; ++axis) terms(3 * components.order[axis] + axis) = components.signs[axis];
  return terms.dot(products.lazyProduct(terms));
}

// What noise adds to the divergence's power. However the components are mixed, some sum of derivatives holds
// only noise, so the smallest eigenvalue measures it.
double divergence_of_noise(const Products& products, const Box& box) {
  const Eigen::Vector3d steps = Eigen::Vector3f(box.step.data()).cast<double>();
  const Eigen::VectorXd scales = steps.replicate(3, 1);
  Products scaled = scales.asDiagonal() * products * scales.asDiagonal();
  return RealBlas::diagonalise(scaled)(0) * steps.cwiseInverse().squaredNorm();
}

// To change all three signs changes nothing, so at most one is negative. The fewest changes come first.
std::vector<Components> all_arrangements() {
  std::vector<Components> all;
  Components components;
  do {
    all.push_back({components.order});
    for (int axis = 0; axis < 3; ++axis) all.emplace_back(Components{components.order}).signs[axis] = -1;
  } while (std::ranges::next_permutation(components.order).found);
  std::ranges::stable_sort(all, {}, [](const Components& own) {
    int changes = 0;
    for (int axis = 0; axis < 3; ++axis)
      changes += (own.order[axis] != axis ? 1 : 0) + (own.signs[axis] < 0 ? 1 : 0);
    return changes;
  });
  return all;
}

}  // namespace

Amplitudes slope_for_divergence(const Box& box, const Amplitudes& u, int axis) {
  return analysis::slope_along(box, simpson_along(box, simpson_along(box, u, (axis + 1) % 3), (axis + 2) % 3),
                               axis);
}

ComponentCheck check_components(const WaveBands& bands) {
  const Products products = products_of_slopes(bands);
  // The stencils' error must not decide between two arrangements that both have no divergence.
  const double unrelated = products.trace() / 3 + 1e-30, least = 1e-3 * unrelated;
  const auto power = [&](const Components& components) {
    return divergence_power(products, components) + least;
  };
  const std::vector<Components> all = all_arrangements();
  const double lowest = power(std::ranges::min(all, {}, power));
  const auto best = std::ranges::find_if(
      all, [&](const Components& own) { return !(worthwhile_share * power(own) > lowest); });
  return {
      *best,
      std::sqrt(std::max(divergence_power(products, *best) - divergence_of_noise(products, bands.box), 0.0) /
                unrelated)};
}

void rearrange(const Components& components, WaveBands& bands) {
  for (WaveBand& band : bands.all) {
    for (WaveFrame& frame : band.frames) {
      for (Amplitudes& part : frame.parts) {
        const VectorField before = split_components(part);
        const auto along = [&](int axis) {
          return before[components.order[axis]] * static_cast<float>(components.signs[axis]);
        };
        part << along(0), along(1), along(2);
      }
    }
  }
}

}  // namespace sdpinn::volume
