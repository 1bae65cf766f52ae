#include "recover/run/crossing_check.hpp"

#include <numbers>

#include "recover/numerics/box_fft.hpp"
#include "recover/slices/frequencies.hpp"
#include "recover/slices/wave_bands.hpp"

namespace sdpinn {
namespace {

constexpr int slowness_steps = 200;  // from 0 to the slowness at which the middle frequency aliases
constexpr float pi = std::numbers::pi_v<float>;

// The mean power as a function of the slowness. Each frame is normalised, so that all count alike.
class SlownessSpectrum {
 public:
  SlownessSpectrum(const WaveBands& bands, double omega) {
    const Box& box = bands.box;
    const BoxFft fft(box, 0);
    Values squares = Values::Zero(fft.bins().nodes()), window = bands.object.cast<float>();
    for (int axis = 0; axis < box.axes; ++axis) {
      squares +=
          (fft.over_turns(axis, [](float turn) { return std::remainder(turn, 2 * pi); }) / box.step[axis])
              .square();
      window *= ((indices_along(box, axis) + 0.5F) * (pi / static_cast<float>(box.shape[axis]))).sin();
    }
    for (const WaveBand& band : bands.all) {
      if (std::abs(band.level - std::log(omega)) > wanted_reach) continue;
      for (const WaveFrame& frame : band.frames) {
        const Values power = fft.forward(scaled(frame.u(), window)).abs2();
        add(squares.sqrt() * static_cast<float>(omega / frame.omega) * (slowness_steps / pi),
            power / power.mean());
      }
    }
  }

  // The mean between these two steps of slowness. NaN if no bin lies there.
  float mean(float from, float to) const {
    const int first = static_cast<int>(from), count = std::min(static_cast<int>(to), slowness_steps) - first;
    return count > 0 ? sums_.segment(first, count).sum() / counts_.segment(first, count).sum() : NAN;
  }

 private:
  void add(const Values& steps, const Values& power) {
    for (Eigen::Index bin = 0; bin < steps.size(); ++bin) {
      if (!(steps(bin) < slowness_steps)) continue;
      sums_(static_cast<int>(steps(bin))) += power(bin);
      counts_(static_cast<int>(steps(bin))) += 1;
    }
  }

  Values sums_ = Values::Zero(slowness_steps), counts_ = sums_;
};

}  // namespace

std::optional<double> crossing_speed(const Job& job, double frequency) {
  constexpr float fewest_waves = 8;  // across the scan; with fewer, a ring is blurred into a disc
  constexpr float least_fall = 20;   // the factor by which the power has to fall at the edge
  constexpr float most_rise = 3;     // the factor by which it may rise from the disc's middle outwards
  const double omega = 2 * std::numbers::pi * frequency;
  const std::optional<double> of_phasors = job.observation.u.empty() ? job.options.frequency : std::nullopt;
  const WaveBands bands = wave_bands_of(job.observation, {of_phasors, job.options.condense});
  const SlownessSpectrum spectrum(bands, omega);
  const float side = bands.box.axes == 1 ? bands.box.side(0) : std::min(bands.box.side(0), bands.box.side(1));
  std::optional<double> speed;
  float best_fall = least_fall;
  for (auto step = static_cast<int>(2 * slowness_steps * fewest_waves / side) + 1; step < slowness_steps;
       ++step) {
    // The mean power in rings, each a fifth of the edge's slowness wide. The last lies beyond the edge.
    const Values rings = Values::NullaryExpr(6, [&](Eigen::Index k) {
      return spectrum.mean(static_cast<float>(k * step) / 5, static_cast<float>((k + 1) * step) / 5);
    });
    const float fall = rings.head(5).minCoeff() / rings(5);
    const float rise = rings.tail(4).maxCoeff() / rings.head(2).minCoeff();
    if (!(rings.allFinite() && fall > best_fall && rise < most_rise)) continue;
    best_fall = fall;
    // The window blurs the edge, which lies where the power has fallen to a half.
    int edge = step;
    while (edge > 1 &&
           !(spectrum.mean(static_cast<float>(edge - 1), static_cast<float>(edge + 1)) > rings(4) / 2))
      --edge;
    speed = omega * bands.spacing * slowness_steps / (std::numbers::pi * edge);
  }
  return speed;
}

}  // namespace sdpinn
