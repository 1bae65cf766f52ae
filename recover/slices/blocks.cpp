#include "recover/slices/blocks.hpp"

#include <algorithm>
#include <numbers>

#include "recover/numerics/box_fft.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/slices/wave_bands.hpp"

namespace sdpinn {
namespace {

// An axis keeps at least this many blocks, on which the fit takes a second or two.
constexpr int fewest_blocks = 200;
constexpr float blocks_per_wavelength = 8;  // at least, for the shortest wave
constexpr float unseen_share = 0.01F;  // the share of the slopes' power that may lie past the shortest wave
constexpr float wave_over_noise = 2;   // a ring holds waves if its power is this many times the noise's
constexpr float least_whole_share = 0.9F;  // of the blocks with any sensor, this share must have no gap

// The highest wavenumber that stands above the noise, or 0 if the frame is white noise.
float highest_wavenumber(const BoxFft& fft, const Values& window, const Amplitudes& u) {
  constexpr float rings_per_radian = 50;
  const Box& box = fft.box();
  const Values power = fft.forward(u * window).abs2();
  const Values squares =
      (fft.turns_along(0) / box.step[0]).square() + (fft.turns_along(1) / box.step[1]).square();
  const Eigen::ArrayXi rings = (rings_per_radian * squares.sqrt()).cast<int>();
  // The median of a Gaussian's periodogram is ln 2 of its mean.
  const float noise = quantile_where(power, power >= 0, 0.5) / std::numbers::ln2_v<float>;
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(rings.maxCoeff() + 1), of_noise = sums;
  for (Eigen::Index bin = 0; bin < power.size(); ++bin) {
    sums(rings(bin)) += squares(bin) * power(bin);
    of_noise(rings(bin)) += squares(bin) * noise;
  }
  const Eigen::ArrayXd of_waves = (sums > wave_over_noise * of_noise).select(sums - of_noise, 0);
  Eigen::Index count = of_waves.size();
  while (count > 0 && of_waves.tail(of_waves.size() - count + 1).sum() <= unseen_share * of_waves.sum())
    --count;
  return static_cast<float>(count) / rings_per_radian;
}

std::array<int, 2> block_size_for(const WaveBands& bands) {
  const Box& box = bands.box;
  if (box.axes != 2 || bands.all.empty() || std::max(box.shape[0], box.shape[1]) < 2 * fewest_blocks)
    return {1, 1};
  const BoxFft fft(box, 0);
  const Values window = fading_window(box, inner_part(box, bands.object), 2 * blocks_per_wavelength);
  Values wavenumbers(bands.all.size());
  parallel_for(static_cast<int>(bands.all.size()), [&](int b) {
    wavenumbers(b) = highest_wavenumber(fft, window, bands.all[b].frames.front().u());
  });
  if (!(wavenumbers.maxCoeff() > 0)) return {1, 1};
  const float side = 2 * std::numbers::pi_v<float> / wavenumbers.maxCoeff() / blocks_per_wavelength;
  const auto along = [&](int axis) {
    return std::max(std::min(static_cast<int>(side / box.step[axis]), box.shape[axis] / fewest_blocks), 1);
  };
  return {along(0), along(1)};
}

}  // namespace

Box Blocks::box() const {
  Box blocks = nodes_;
  for (const int axis : {0, 1}) {
    blocks.shape[axis] /= size_[axis];
    blocks.step[axis] *= static_cast<float>(size_[axis]);
  }
  return blocks;
}

Eigen::ArrayXd Blocks::means_of(const Eigen::ArrayXd& on_nodes) const {
  if (nodes_in_one() == 1) return on_nodes;
  const auto [count_x, count_y, one] = box().shape;
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(count_y, count_x), counts = sums;
  const Eigen::Map<const Eigen::ArrayXXd> all(on_nodes.data(), nodes_.shape[1], nodes_.shape[0]);
  for (int k = 0; k < nodes_in_one(); ++k) {
    const Eigen::ArrayXXd members = all(Eigen::seqN(margin(1) + k % size_[1], count_y, size_[1]),
                                        Eigen::seqN(margin(0) + k / size_[1], count_x, size_[0]));
    sums += members.isNaN().select(0, members);
    counts += (!members.isNaN()).cast<double>();
  }
  return (sums / counts).reshaped();
}

Eigen::ArrayXd Blocks::on_nodes(const Eigen::ArrayXd& on_blocks) const {
  if (nodes_in_one() == 1) return on_blocks;
  const Box blocks = box();
  // Interpolates along the rows of an array, and returns the transpose.
  const auto spread = [&](const Eigen::ArrayXXd& values, int axis) {
    Eigen::ArrayXXd fine(values.rows(), nodes_.shape[axis]);
    for (int node = 0; node < fine.cols(); ++node) {
      const double place =
          std::clamp((node - margin(axis) + 0.5) / size_[axis] - 0.5, 0.0, blocks.shape[axis] - 1.0);
      const auto below = values.col(std::lround(std::floor(place))),
                 above = values.col(std::lround(std::ceil(place)));
      const Eigen::ArrayXd between = below + (place - std::floor(place)) * (above - below);
      fine.col(node) = between.isNaN().select(values.col(std::lround(place)), between);
    }
    return Eigen::ArrayXXd(fine.transpose());
  };
  return spread(spread(on_blocks.reshaped(blocks.shape[1], blocks.shape[0]), 0), 1).reshaped();
}

void move_to_blocks(WaveBands& bands) {
  const Blocks blocks(bands.box, block_size_for(bands));
  if (blocks.nodes_in_one() == 1) return;
  const auto shares_of = [&](const Flags& flags) { return blocks.means_of(flags.cast<double>()); };
  const std::vector<WaveFrame*> frames = frames_in(bands.all);
  // A gap would move a block's mean off its centre, so only whole blocks count as measured.
  const Eigen::ArrayXd measured = shares_of(frames.front()->measured);
  if (static_cast<float>((measured == 1).count()) <
      least_whole_share * static_cast<float>((measured > 0).count()))
    return;
  parallel_for(static_cast<int>(frames.size()), [&](int k) {
    WaveFrame& frame = *frames[k];
    frame.measured = shares_of(frame.measured) == 1;
    for (Amplitudes& part : frame.parts) {
      Amplitudes means(frame.measured.size());
      means.real() = blocks.means_of(part.real().cast<double>()).cast<float>();
      means.imag() = blocks.means_of(part.imag().cast<double>()).cast<float>();
      part = frame.measured.select(means, 0);
    }
  });
  bands.object = shares_of(bands.object) == 1;
  bands.blocks = blocks;
  bands.box = blocks.box();
  for (const int axis : {0, 1}) bands.box.step[axis] /= blocks.nodes_per_step();
  bands.spacing *= blocks.nodes_per_step();
}

}  // namespace sdpinn
