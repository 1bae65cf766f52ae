#include "simulate/solvers/steady_solid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "simulate/scene/sources.hpp"

namespace sdpinn {
namespace {

using Motion = std::vector<std::array<double, 3>>;
using Frame = std::vector<std::array<std::complex<float>, 3>>;

constexpr double wavelet_peak = 0.75;     // the wavelet's peak frequency over the highest frequency
constexpr double samples_per_period = 4;  // of the highest frequency; with that peak, nothing is aliased
constexpr int wavelet_samples = 16;       // the wavelet lasts three periods of its peak frequency
// The run is divided into stretches. A taper (a fade) begins at the start of each, and lasts for several.
constexpr double stretch_periods = 2;      // a stretch's length, in periods of the lowest frequency
constexpr int fade_stretches = 3;          // a fade's length
constexpr int most_stretches = 150;        // the run ends here even if it has not settled
constexpr double most_voxel_steps = 1e12;  // in one stretch
constexpr double settled_share = 0.9;      // of the moving places, which must meet the tolerance
constexpr double faintest = 0.01;          // of the RMS: fainter places are judged as if they had this much

double size_of(const Frame::value_type& u) {
  return std::hypot(std::abs(u[0]), std::abs(u[1]), std::abs(u[2]));
}

void add_to(Frame& sum, std::complex<double> weight, const Motion& motion) {
  for (std::size_t i = 0; i < motion.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) sum[i][axis] += std::complex<float>(weight * motion[i][axis]);
  }
}

// The Fourier transform at one frequency, tapered towards the end of the run. The taper suppresses the body's
// slowest modes, which ring far longer than those near the frequency. Since the end is not known in advance,
// several tapers with staggered starts are kept.
class FadedTransform {
 public:
  FadedTransform(double frequency, std::size_t places, double fade_time)
      : omega_(2 * std::numbers::pi * frequency), fade_time_(fade_time), whole_(places) {}

  void begin_fade(double time) {
    if (fades_.size() == fade_stretches) fades_.erase(fades_.begin());
    fades_.push_back({time, whole_, Frame(whole_.size())});
  }

  void add(double time, double force, const Motion& motion) {
    const std::complex<double> turn = std::polar(1.0, -omega_ * time);
    wavelet_ += force * turn;
    add_to(whole_, turn, motion);
    for (Fade& fade : fades_) {
      const double share = (time - fade.start) / fade_time_, angle = 2 * std::numbers::pi * share;
      add_to(fade.sum, (1 - share + std::sin(angle) / (2 * std::numbers::pi)) * turn, motion);
      add_to(fade.ringing, (1 - std::cos(angle)) * turn, motion);
    }
  }

  // A taper w(t) leaves a residual of 2 omega times the transform of u dw/dt in the equation. This is
  // compared with the inertial term, omega^2 u.
  bool has_settled(double tolerance) const {
    if (fades_.size() < fade_stretches) return false;
    const auto& [start, sum, ringing] = fades_.front();
    double squares = 0, moving = 0, settled = 0;
    for (const auto& u : sum) squares += std::pow(size_of(u), 2);
    const double least = faintest * std::sqrt(squares / static_cast<double>(sum.size()));
    for (std::size_t i = 0; i < sum.size(); ++i) {
      if (size_of(sum[i]) == 0) continue;
      ++moving;
      settled += 2 * size_of(ringing[i]) < tolerance * omega_ * fade_time_ * std::max(size_of(sum[i]), least);
    }
    return settled >= settled_share * moving;
  }

  SteadyMotion::Frame over_wavelet() const {
    SteadyMotion::Frame frame(whole_.size());
    for (std::size_t i = 0; i < frame.size(); ++i) {
      for (int axis = 0; axis < 3; ++axis)
        frame[i][axis] = std::complex<double>(fades_.front().sum[i][axis]) / wavelet_;
    }
    return frame;
  }

 private:
  struct Fade {
    double start;
    Frame sum, ringing;
  };

  double omega_, fade_time_;
  std::complex<double> wavelet_;
  Frame whole_;
  std::vector<Fade> fades_;  // the oldest first
};

}  // namespace

SteadyMotion steady_motion(const VoxelGrid& grid, SolidMedium medium, const Shaking& shaking,
                           const ProgressCallback& progress) {
  const auto [lowest, highest] = std::ranges::minmax(shaking.frequencies);
  const double interval = 1 / (samples_per_period * highest), peak = wavelet_peak * highest;
  const double substeps = std::ceil(interval / longest_step(grid, medium)),
               samples = std::ceil(stretch_periods / (lowest * interval)), dt = interval / substeps;
  if (std::isnan(dt) || samples * substeps * static_cast<double>(grid.size()) > most_voxel_steps)
    throw InputError(fmt::format(
        "a period would take {:.3g} steps of {:.3g} voxels; check that all values are in SI units, or lower "
        "solver.refine or body.speed_ratio",
        substeps / (lowest * interval), static_cast<double>(grid.size())));
  ElasticSolid solid(grid, std::move(medium), dt);
  std::vector<FadedTransform> transforms;
  for (const double frequency : shaking.frequencies)
    transforms.emplace_back(frequency, shaking.sample(solid).size(), fade_stretches * samples * interval);

  SteadyMotion motion;
  const auto time = [&] { return static_cast<double>(motion.steps) * dt; };
  const auto take_sample = [&] {
    const Motion now = shaking.sample(solid);
    for (FadedTransform& transform : transforms) transform.add(time(), ricker(peak * time()), now);
    if (progress && !progress({"simulate", static_cast<int>(time() * lowest), 0, {}}))
      throw Interrupted("the simulation was stopped");
  };
  const auto steps = static_cast<std::int64_t>(substeps);
  while (motion.steps < wavelet_samples * steps) {
    const double force = ricker(peak * time());
    for (const Push& push : shaking.pushes) solid.push(push.axis, push.index, force * push.force);
    solid.step();
    if (++motion.steps % steps == 0) take_sample();
  }
  for (int stretch = 0; stretch < most_stretches && !motion.has_settled; ++stretch) {
    for (FadedTransform& transform : transforms) transform.begin_fade(time());
    for (int sample = 0; sample < samples; ++sample) {
      solid.coast(steps);
      motion.steps += steps;
      take_sample();
    }
    motion.has_settled = std::ranges::all_of(transforms, [&](const FadedTransform& transform) {
      return transform.has_settled(shaking.tolerance);
    });
  }
  for (const FadedTransform& transform : transforms) motion.frames.push_back(transform.over_wavelet());
  return motion;
}

}  // namespace sdpinn
