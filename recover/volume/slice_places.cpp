#include "recover/volume/slice_places.hpp"

#include <algorithm>

#include "common/numerics/quantile.hpp"
#include "recover/volume/components.hpp"
#include "recover/volume/curl.hpp"

namespace sdpinn::volume {
namespace {

// A tolerated relative error in the slices' spacing. It moves a modulus by up to twice as much: about its
// sigma.
constexpr double harmless_error = 0.06;
constexpr float smoothing_cells = 1.5F;  // the Gaussian width that lowers the noise within each slice
constexpr int fewest_voxels = 50;        // of a slice that is judged

const WaveFrame& loudest_frame(const WaveBands& bands) {
  return std::ranges::max_element(bands.all, {}, &WaveBand::size)->frames.front();
}

// Smooths within each slice, and returns [slices, voxels of one].
Eigen::ArrayXXcf smoothed_slices(const Box& box, const Amplitudes& values) {
  Box planes = box;
  planes.axes = 2;
  Amplitudes smooth(values.size());
  smooth.real() = smoothed(planes, values.real(), smoothing_cells);
  smooth.imag() = smoothed(planes, values.imag(), smoothing_cells);
  return smooth.reshaped(box.shape[2], Eigen::AutoSize);
}

}  // namespace

std::optional<VolumeReport::Misplaced> misplaced_slices(const WaveBands& bands) {
  const Box& box = bands.box;
  const Values inner = inner_part(box, bands.object).cast<float>();
  const VectorField u = split_components(loudest_frame(bands).u());
  const auto slope = [&](int axis) { return Amplitudes(slope_for_divergence(box, u[axis], axis) * inner); };
  const Eigen::ArrayXXcf called_for = smoothed_slices(box, -slope(0) - slope(1)),
                         seen = smoothed_slices(box, slope(2));
  const Values voxels = inner.reshaped(box.shape[2], Eigen::AutoSize).rowwise().sum();
  VolumeReport::Misplaced found;
  std::vector<double> ratios;
  for (int z = 0; z < box.shape[2]; ++z) {
    if (voxels(z) < fewest_voxels) continue;
    ++found.judged;
    // Both sides are noisy. However the noise is shared, the true ratio lies between the two regressions
    // (Frisch, 1934).
    const double both = (called_for.row(z).conjugate() * seen.row(z)).real().sum();
    const double low = both / called_for.row(z).abs2().sum(), high = seen.row(z).abs2().sum() / both;
    if (!(both > 0) || (low < 1 + harmless_error && high > 1 - harmless_error)) continue;
    found.slices.push_back(z);
    ratios.push_back(std::sqrt(low * high));
  }
  if (found.slices.empty()) return std::nullopt;
  found.ratio = median_of(ratios);
  return found;
}

bool are_interleaved(const WaveBands& bands) {
  const int slices = bands.box.shape[2];
  const Amplitudes& u = loudest_frame(bands).u();
  const Eigen::ArrayXXcf planes =
      (u * bands.object.cast<float>().replicate(bands.components, 1)).reshaped(slices, Eigen::AutoSize);
  // One less the squared correlation of neighbouring slices, which ignores each slice's phase.
  const auto roughness = [&](const auto& stored_at) {
    double sum = 0;
    for (int z = 1; z < slices; ++z) {
      const auto a = planes.row(stored_at(z - 1)), b = planes.row(stored_at(z));
      sum += 1 - std::norm((a.conjugate() * b).sum()) / (a.abs2().sum() * b.abs2().sum() + 1e-30);
    }
    return sum;
  };
  const auto with_first = [&](int parity) {
    return roughness([&](int z) { return z / 2 + (z % 2 == parity ? 0 : (slices + 1 - parity) / 2); });
  };
  // Twice the distance gives up to four times the roughness.
  return 1.5 * std::min(with_first(0), with_first(1)) < roughness([](int z) { return z; });
}

}  // namespace sdpinn::volume
