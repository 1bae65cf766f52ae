#include "common/signal/condense.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "common/signal/band_pass.hpp"
#include "common/signal/decimate.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

constexpr int fewest_kept_frames = 32;
constexpr double negligible_energy = 1e-4;   // as a share of the loudest frame's energy
constexpr double tolerated_residual = 0.01;  // from a band-pass's edge effect, as a share of u_tt

struct Window {
  int begin = 0, end = 0;
  int length() const { return end - begin; }
};

// The mean square of each frame, after each trace's mean over the window `level` has been subtracted.
std::vector<double> frame_energy(const Observation& observation, Window level) {
  std::vector<double> energy(observation.grid.nt), counts(observation.grid.nt);
  for (std::size_t location = 0; location < observation.grid.locations(); ++location) {
    const auto trace = trace_at(observation, location);
    const Moments rest = moments_of(trace.subspan(level.begin, level.length()));
    if (rest.count == 0) continue;
#pragma omp simd
    for (std::size_t t = 0; t < trace.size(); ++t) {
      const double square = (trace[t] - rest.mean) * (trace[t] - rest.mean);
      energy[t] += std::isnan(square) ? 0 : square;
      counts[t] += std::isnan(square) ? 0.0 : 1.0;
    }
  }
  for (std::size_t t = 0; t < energy.size(); ++t) energy[t] /= std::max(1.0, counts[t]);
  return energy;
}

double mean_over(const std::vector<double>& energy, Window window) {
  return std::accumulate(energy.begin() + window.begin, energy.begin() + window.end, 0.0) / window.length();
}

// Counts the silent frames at one end of the record. A trace is silent while it stays at the level that it
// has at that end. The level need not be zero, so this also suits diffusion.
int silent_frames(const Observation& observation, double noise_variance, bool at_end) {
  const int nt = observation.grid.nt, span = std::max(4, nt / 128);
  std::vector<double> energy = frame_energy(observation, at_end ? Window{nt - span, nt} : Window{0, span});
  if (at_end) std::reverse(energy.begin(), energy.end());
  const double kept = observation.band ? band_noise_gain(*observation.band, observation.grid.dt) : 1;
  const double independent = std::max(1.0, span * kept);
  const double traces = std::max(1.0, measured_share(observation) * observation.grid.locations());
  const double noise =
      noise_variance * (1 + 1 / independent) * (1.1 + 5 * std::sqrt(2 / (traces * independent)));
  const double threshold = noise + negligible_energy * std::ranges::max(energy);
  for (int t = 0; t + span <= nt; t += span / 4) {
    if (mean_over(energy, {t, t + span}) > threshold) return t;
  }
  return 0;  // nothing stands out, so nothing can be called silent
}

Window widened(Window window, int length, Window bounds) {
  length = std::min(std::max(length, window.length()), bounds.length());
  const int begin =
      std::clamp(window.begin - (length - window.length()) / 2, bounds.begin, bounds.end - length);
  return {begin, begin + length};
}

Window audible_frames(const Observation& observation, double noise_variance) {
  const int nt = observation.grid.nt;
  const Window sound{silent_frames(observation, noise_variance, false),
                     nt - silent_frames(observation, noise_variance, true)};
  if (sound.length() <= 0) return {0, nt};  // a single step between two levels
  return widened(sound, std::max(fewest_kept_frames, sound.length() + sound.length() / 16), {0, nt});
}

// The frames that are free of the band-pass's edge effects. Each end of the record acts as an impulsive
// source, which the filter spreads over the length of its impulse response.
Window unspoilt_frames(const Observation& observation, const Band& band, const SpectrumSummary& spectrum) {
  const Grid& grid = observation.grid;
  const int most = std::min(grid.nt / 4, (grid.nt - fewest_kept_frames) / 2);
  const std::vector<double> energy = frame_energy(observation, {0, grid.nt});
  const std::vector<double> envelope = band_envelope(band, grid.dt, grid.nt);
  const int half_period =
      static_cast<int>(std::clamp(0.5 / (spectrum.rms_frequency * grid.dt), 1.0, 1.0 * most));
  const auto spoilt = [&](Window edge) {
    // The filter has halved the amplitude at the edge.
    const double loudness = 2 * std::sqrt(mean_over(energy, edge) / mean_over(energy, {0, grid.nt}));
    const double residual = loudness * (band.high - band.low) / (std::numbers::pi * spectrum.rms_frequency);
    int frames = 0;
    while (frames < most && residual * envelope[frames] > tolerated_residual) ++frames;
    return frames;
  };
  return {spoilt({0, half_period}), grid.nt - spoilt({grid.nt - half_period, grid.nt})};
}

// The phase that `step` frames span at the RMS frequency. It is measured in the time domain, because the
// spectrum's taper would hide a burst at either end of the record.
double phase_per_step(const Observation& observation, int step, const SpectrumSummary& spectrum) {
  double sum = 0, count = 0;
  for (std::size_t location = 0; location < observation.grid.locations(); ++location) {
    const auto trace = trace_at(observation, location);
#pragma omp simd reduction(+ : sum, count)
    for (std::size_t t = step; t < trace.size(); ++t) {
      const double square = (trace[t] - trace[t - step]) * (trace[t] - trace[t - step]);
      sum += std::isnan(square) ? 0 : square;
      count += std::isnan(square) ? 0.0 : 1.0;
    }
  }
  // Band-passed noise changes as slowly as the signal. White noise adds twice its variance to a squared
  // difference, and 2.1 allows for the error in that variance.
  const double noise = observation.band ? 0 : 2.1 * spectrum.noise_variance;
  const double variance = spectrum.signal_variance + (observation.band ? spectrum.noise_variance : 0);
  return count > 0 && variance > 0 ? std::sqrt(std::max(0.0, sum / count - noise) / variance) : 0;
}

int decimation_step(const Observation& observation, const SpectrumSummary& spectrum,
                    const CondenseOptions& options) {
  if (!spectrum.has_signal) return 1;
  const Grid& grid = observation.grid;
  const double needed = std::ceil(1.0 * grid.nt / std::max(options.short_frames, fewest_kept_frames));
  const double by_period = 1.01 / (options.samples_per_period * spectrum.rms_frequency * grid.dt);
  const double by_band = decimation_passband / (spectrum.band.high * grid.dt);
  int step = static_cast<int>(std::max(1.0, std::min({needed, by_period, by_band})));
  const double widest_phase = 1.1 * 2 * std::numbers::pi / options.samples_per_period;
  while (step > 1 && phase_per_step(observation, step, spectrum) > widest_phase) step -= 1 + step / 8;
  return step;
}

Window loudest_window(const Observation& observation, int length) {
  const std::vector<double> energy = frame_energy(observation, {0, observation.grid.nt});
  double gain = 0, best_gain = 0;
  int best = 0;
  for (int begin = 1; begin + length <= observation.grid.nt; ++begin) {
    gain += energy[begin + length - 1] - energy[begin - 1];
    if (gain <= best_gain) continue;
    best_gain = gain;
    best = begin;
  }
  return {best, best + length};
}

void keep(Condensed& condensed, Window window) {
  keep_frames(condensed.observation, window.begin, window.end);
  condensed.first_frame += window.begin * condensed.frame_step;
}

void decimate_if_oversampled(Condensed& condensed, const SpectrumSummary& spectrum,
                             const CondenseOptions& options) {
  const Observation& observation = condensed.observation;
  const int step = decimation_step(observation, spectrum, options);
  if (step == 1) return;
  Observation coarse = decimate(observation, step, spectrum.noise_variance);
  if (measured_share(coarse) < measured_share(observation) / 2) return;  // gaps too long for the filter
  condensed = {std::move(coarse), condensed.first_frame + decimation_reach * step, step};
}

}  // namespace

Condensed condense(Observation record, const CondenseOptions& options) {
  Condensed condensed{std::move(record)};
  const Observation& observation = condensed.observation;
  const int nt = observation.grid.nt;
  std::optional<SpectrumSummary> of_whole;
  if (nt > fewest_kept_frames + 1) {
    const SpectrumSummary& spectrum = of_whole.emplace(summarise_spectrum(observation));
    Window window = audible_frames(observation, spectrum.noise_variance);
    if (observation.band) {
      const Window valid = unspoilt_frames(observation, *observation.band, spectrum);
      const Window both{std::max(window.begin, valid.begin), std::min(window.end, valid.end)};
      if (both.length() >= std::max(fewest_kept_frames, window.length() / 3)) window = both;
    }
    if (observation.band || nt > options.short_frames || 2 * window.length() < nt) keep(condensed, window);
  }
  const int& left = condensed.observation.grid.nt;
  if (left > options.short_frames)
    decimate_if_oversampled(condensed, of_whole && left == nt ? *of_whole : summarise_spectrum(observation),
                            options);
  if (left > options.max_frames) keep(condensed, loudest_window(condensed.observation, options.max_frames));
  return condensed;
}

}  // namespace sdpinn
