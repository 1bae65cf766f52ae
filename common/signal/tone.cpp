#include "common/signal/tone.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/observation.hpp"
#include "common/signal/traces.hpp"

namespace sdpinn {

Tone::Tone(const std::vector<double>& cycles) {
  for (const double passed : cycles)
    turns_.push_back(std::polar(1.0, 2 * std::numbers::pi * std::fmod(passed, 1)));
}

Tone Tone::one_period(int frames) {
  std::vector<double> cycles(frames);
  for (int t = 0; t < frames; ++t) cycles[t] = 1.0 * t / frames;
  return Tone(cycles);
}

std::complex<double> Tone::amplitude(std::span<const double> trace) const {
  double count = 0, sum = 0;
  std::complex<double> along, turns, squares;
  for (std::size_t t = 0; t < turns_.size(); ++t) {
    if (!std::isfinite(trace[t])) continue;
    const double cosine = turns_[t].real(), sine = turns_[t].imag();
    ++count;
    sum += trace[t];
    along += trace[t] * turns_[t];
    turns += turns_[t];
    squares += std::complex(cosine * cosine - sine * sine, 2 * cosine * sine);
  }
  // The normal equations of a cosine and a sine about their means, as one complex equation.
  along -= sum * turns / count;
  squares -= turns * turns / count;
  const double size = count - std::norm(turns) / count, determinant = size * size - std::norm(squares);
  constexpr double least_spread = 0.05;  // of determinant / count^2, which is 1 for evenly spread phases
  if (!(determinant > least_spread * count * count)) return NAN;
  return 2.0 * (size * along - squares * std::conj(along)) / determinant;
}

double Tone::share_at_lag(const Observation& record, std::size_t lag) const {
  constexpr std::size_t enough_traces = 20'000;
  const std::size_t stride = (record.grid.locations() / enough_traces) | 1U;
  double tone = 0, total = 1e-300, whole = 0;
  for (std::size_t location = lag; location < record.grid.locations(); location += stride) {
    const auto own = trace_at(record, location).first(turns_.size()),
               other = trace_at(record, location - lag).first(turns_.size());
    const double shared = (amplitude(own) * std::conj(amplitude(other))).real() / 2;
    const Moments moments = moments_of(own), others = moments_of(other);
    if (!std::isfinite(shared + moments.variance + others.variance)) continue;
    // Very few samples fit any tone.
    if (std::min(moments.count, others.count) < std::min<std::size_t>(own.size(), fewest_frames)) continue;
    tone += shared;
    whole += moments.variance;
    for (std::size_t t = 0; t < own.size(); ++t) {
      const double product = (own[t] - moments.mean) * (other[t] - others.mean);
      total += std::isnan(product) ? 0 : product / static_cast<double>(moments.count);
    }
  }
  // A covariance below this threshold could be chance.
  return total > 5 * whole / std::sqrt(record.grid.samples() / stride) || lag == 0 ? tone / total : 0;
}

double Tone::share(const Observation& record) const {
  return std::max(share_at_lag(record, 0), share_at_lag(record, record.grid.nz));
}

void to_complex_frames(Observation& observation, const Tone& tone, const std::vector<double>& frequencies) {
  for_each_recording(observation, [&](Observation& record) {
    const std::size_t set = observation.phasors.size() / observation.components;
    Phasor& frame = observation.phasors.emplace_back(Phasor{frequencies[set % frequencies.size()], {}});
    frame.u.reserve(record.grid.locations());
    for (std::size_t location = 0; location < record.grid.locations(); ++location)
      frame.u.push_back(tone.amplitude(trace_at(record, location)));
    record.u = Field();
  });
  observation.more_recordings.clear();
  observation.grid.nt = 0;
  observation.band.reset();
  observation.noise_sd.reset();
}

}  // namespace sdpinn
