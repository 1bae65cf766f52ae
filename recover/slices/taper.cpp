#include "recover/slices/taper.hpp"

#include <algorithm>
#include <numbers>

#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

constexpr double steep_share = 0.1;    // of the record, over which a steep taper rises
constexpr double gentle_share = 0.23;  // of the record, over which a gentle taper rises
constexpr double shortest_rise = 10;   // in frames
constexpr double end_share = 0.04;     // of the record, that is tested for silence at each end
constexpr double silent_power = 0.02;  // an end is silent under this share of the loudest frame's power

// The taper's slope is sin^4, smooth enough for sums over frames to be as good as integrals.
Taper make_taper(int frames, double rise, double fall) {
  using std::numbers::pi;
  Taper taper{Reals(frames), Reals(frames), Reals(frames)};
  for (int t = 0; t < frames; ++t) {
    const bool rises = 2 * t < frames;
    const double length = std::min(rises ? rise : fall, frames / 2.0);
    const double share = std::min(std::min(t + 0.5, frames - t - 0.5) / length, 1.0);
    const double angle = pi * share, sine = std::sin(angle);
    taper[0](t) = share + (std::sin(4 * angle) - 8 * std::sin(2 * angle)) / (12 * pi);
    taper[1](t) = (rises ? 8 : -8) * std::pow(sine, 4) / (3 * length);
    taper[2](t) = 32 * pi * std::pow(sine, 3) * std::cos(angle) / (3 * length * length);
  }
  return taper;
}

}  // namespace

Taper gradual_taper(int frames) { return make_taper(frames, frames, frames); }

Taper flat_taper(int frames, int frames_of_record) {
  const double rise = std::max(
      (frames + 1 < frames_of_record ? gentle_share : steep_share) * frames_of_record, shortest_rise);
  return make_taper(frames, rise, rise);
}

Taper taper_for_changes(const Observation& record, double noise_variance, Fall fall) {
  const int frames = record.grid.nt - 1, end = static_cast<int>(end_share * frames) + 1;
  const double of_noise = 2 * noise_variance;
  Eigen::ArrayXd power = Eigen::ArrayXd::Zero(frames);
  for (std::size_t location = 0; location < record.grid.locations(); ++location) {
    const Eigen::Map<const Eigen::ArrayXd> trace(trace_at(record, location).data(), frames + 1);
    if (!std::isnan(trace(0))) power += (trace.tail(frames) - trace.head(frames)).square() - of_noise;
  }
  const auto length_for = [&](double own_power) {
    return std::max((own_power < silent_power * power.maxCoeff() ? steep_share : gentle_share) * frames,
                    shortest_rise);
  };
  const double rise = length_for(power.head(end).mean());
  return make_taper(frames, rise, fall == Fall::as_it_rises ? rise : length_for(power.tail(end).mean()));
}

double overlap_of(const Taper& taper) {
  const auto frames = static_cast<double>(taper[0].size() + 1);
  return frames * taper[0].array().pow(4).sum() / std::pow(taper[0].squaredNorm(), 2);
}

TestFunction test_function(const Taper& taper, double omega) {
  const Complex turn(0, omega);
  const Eigen::ArrayXcd wave =
      (-turn * Reals::LinSpaced(taper[0].size(), 0, taper[0].size() - 1)).array().exp();
  const auto [w, slope, bend] = std::tuple(taper[0].array(), taper[1].array(), taper[2].array());
  return {w * wave, (turn * w - slope) * wave, (bend - 2.0 * turn * slope - omega * omega * w) * wave};
}

TestFunction on_changes(TestFunction weights) {
  for (Frame& of_changes : weights) {
    Frame of_frames = Frame::Zero(of_changes.size() + 1);
    of_frames.tail(of_changes.size()) = of_changes;
    of_frames.head(of_changes.size()) -= of_changes;
    of_changes = of_frames;
  }
  return weights;
}

}  // namespace sdpinn
