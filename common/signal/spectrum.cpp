#include "common/signal/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "common/numerics/fft.hpp"
#include "common/numerics/random.hpp"
#include "common/signal/band_pass.hpp"
#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

constexpr double power_outside_band = 1e-4;  // the share of the signal's power beyond each end of its band

// The traces with the most samples: those with many gaps count only where there are few others.
std::vector<std::size_t> fullest_traces(const std::vector<Moments>& moments) {
  std::vector<std::size_t> counts(moments.size()), chosen;
  std::ranges::transform(moments, counts.begin(), &Moments::count);
  std::vector<std::size_t> sorted = counts;
  std::erase_if(sorted, [](std::size_t count) { return count < 2; });
  if (sorted.empty()) return chosen;
  std::sort(sorted.begin(), sorted.end());
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] >= sorted[sorted.size() / 2]) chosen.push_back(i);
  }
  return chosen;
}

// The average of `traces` periodograms of noise, at `z` standard deviations above its mean, over that mean.
double noise_reach(std::size_t traces, double z) {
  const double spread = z / std::sqrt(static_cast<double>(traces));
  return 1 + spread + spread * spread / 3;
}

// The level of white noise. It starts at the lower quartile of the bins, which the signal rarely reaches, and
// is iterated to the mean of all the bins that noise of that level explains.
double white_floor(const Spectrum& spectrum) {
  if (spectrum.power.size() < 4) return 0;
  // Removing each trace's mean lowers the first two bins.
  std::vector<double> sorted(spectrum.power.begin() + 2, spectrum.power.end());
  std::sort(sorted.begin(), sorted.end());
  double floor = sorted[sorted.size() / 4];
  const double reach = noise_reach(spectrum.traces, 3);
  for (int pass = 0; pass < 4; ++pass) {
    // Bins far below the floor lie beyond the recorder's anti-alias filter.
    const auto begin = std::lower_bound(sorted.begin(), sorted.end(), floor / (reach * reach));
    const auto end = std::upper_bound(sorted.begin(), sorted.end(), floor * reach);
    if (begin == end) break;
    floor = std::accumulate(begin, end, 0.0) / static_cast<double>(end - begin);
  }
  return floor;
}

std::vector<double> power_above_noise(const Spectrum& spectrum, const Observation& observation,
                                      double noise) {
  std::vector<double> excess = spectrum.power;
  // One spectrum of pure noise in a thousand has a bin beyond this.
  const double reach = noise_reach(spectrum.traces, std::sqrt(2 * std::log(1e3 * excess.size())));
  const double in_band =
      observation.band ? noise / band_noise_gain(*observation.band, observation.grid.dt) : noise;
  for (std::size_t k = 0; k < excess.size(); ++k) {
    const double gain = observation.band ? band_gain(*observation.band, k * spectrum.resolution) : 1;
    excess[k] = excess[k] > reach * in_band ? excess[k] - in_band * gain * gain : 0;
  }
  return excess;
}

// The peak's position in bins, refined by a parabola through the logarithms, which suits a Hann window.
double peak_of(const std::vector<double>& power) {
  if (power.size() < 2) return 1;
  const std::size_t k = std::max_element(power.begin() + 1, power.end()) - power.begin();
  if (k + 1 == power.size() || power[k - 1] <= 0 || power[k + 1] <= 0 || power[k - 1] >= power[k]) return k;
  const double left = std::log(power[k - 1] / power[k]), right = std::log(power[k + 1] / power[k]);
  return k + (left - right) / (2 * (left + right));
}

void describe_power(const std::vector<double>& power, double resolution, SpectrumSummary& summary) {
  const double total = std::accumulate(power.begin(), power.end(), 0.0);
  double below = 0, squares = 0;
  for (std::size_t k = 0; k < power.size(); ++k) {
    if (below <= power_outside_band * total) summary.band.low = k * resolution;
    if (below < (1 - power_outside_band) * total) summary.band.high = k * resolution;
    below += power[k];
    squares += power[k] * k * k;
  }
  if (total == 0) summary.band = {0, (power.size() - 1) * resolution};
  summary.band.high = std::max(summary.band.high, resolution);
  summary.rms_frequency = resolution * (total > 0 ? std::max(0.5, std::sqrt(squares / total)) : 1);
  summary.dominant_frequency = resolution * peak_of(power);
}

std::vector<Moments> moments_of_traces(const Observation& observation) {
  std::vector<Moments> moments(observation.grid.locations());
  for (std::size_t i = 0; i < moments.size(); ++i) moments[i] = moments_of(trace_at(observation, i));
  return moments;
}

double mean_variance(const std::vector<Moments>& of_traces) {
  double sum = 0, count = 0;
  for (const Moments& moments : of_traces) {
    sum += moments.variance * moments.count;
    count += moments.count;
  }
  return count > 0 ? sum / count : 0;
}

using TraceSource = std::function<std::span<const double>(std::size_t)>;

std::vector<double> mean_power(int nt, std::size_t traces, const TraceSource& trace) {
  std::vector<double> window(nt), power(nt / 2 + 1);
  for (int t = 0; t < nt; ++t) window[t] = std::pow(std::sin(std::numbers::pi * (t + 0.5) / nt), 2);
  const double scale = traces * std::inner_product(window.begin(), window.end(), window.begin(), 0.0);
  RealFft fft(nt);
  const std::span samples = fft.samples();
  const std::span bins = fft.bins();
  for (std::size_t i = 0; i < traces; ++i) {
    copy_centred_and_filled(trace(i), samples);
#pragma omp simd
    for (int t = 0; t < nt; ++t) samples[t] *= window[t];
    fft.forward();
#pragma omp simd
    for (std::size_t k = 0; k < power.size(); ++k)
      power[k] += bins[k].real() * bins[k].real() + bins[k].imag() * bins[k].imag();
  }
  for (double& sum : power) sum /= std::max(scale, 1e-300);
  return power;
}

// Interpolating across gaps colours white noise. That colour is measured on synthetic noise with the same
// gaps, and is divided out.
void undo_gap_colouring(const Observation& observation, const std::vector<std::size_t>& locations,
                        std::vector<double>& power) {
  const int nt = observation.grid.nt, bins = static_cast<int>(power.size());
  if (bins < 4) return;
  Random random(1);
  std::vector<double> noise(nt);
  const std::size_t traces = std::max<std::size_t>(locations.size(), 200'000 / nt);
  const std::vector<double> colour = mean_power(nt, traces, [&](std::size_t i) {
    std::ranges::transform(trace_at(observation, locations[i % locations.size()]), noise.begin(),
                           [&](double value) {
                             return std::isnan(value) ? value : std::numbers::sqrt3 * random.uniform(-1, 1);
                           });
    return std::span(noise);
  });
  std::vector<double> sums(bins + 1);
  std::partial_sum(colour.begin(), colour.end(), sums.begin() + 1);
  for (int k = 0; k < bins; ++k) {
    const int begin = std::max(2, k - bins / 32), end = std::clamp(k + bins / 32 + 1, begin + 1, bins);
    if (sums[end] > sums[begin]) power[k] *= (end - begin) / (sums[end] - sums[begin]);
  }
}

Spectrum spectrum_of(const Observation& observation, const std::vector<Moments>& moments) {
  const Grid& grid = observation.grid;
  const std::vector<std::size_t> locations = fullest_traces(moments);
  std::vector<double> power = mean_power(grid.nt, locations.size(),
                                         [&](std::size_t i) { return trace_at(observation, locations[i]); });
  const auto has_gaps = [&](std::size_t i) { return std::cmp_less(moments[i].count, grid.nt); };
  if (!observation.band && std::ranges::any_of(locations, has_gaps))
    undo_gap_colouring(observation, locations, power);
  return {1 / (grid.nt * grid.dt), std::move(power), locations.size()};
}

}  // namespace

Spectrum mean_spectrum(const Observation& observation) {
  return spectrum_of(observation, moments_of_traces(observation));
}

SpectrumSummary summarise_spectrum(const Observation& observation) {
  const std::vector<Moments> moments = moments_of_traces(observation);
  Spectrum spectrum = spectrum_of(observation, moments);
  spectrum.traces = std::max<std::size_t>(spectrum.traces, 1);
  SpectrumSummary summary;
  summary.noise_variance = observation.noise_sd ? std::pow(*observation.noise_sd, 2) : white_floor(spectrum);
  summary.signal_variance = std::max(0.0, mean_variance(moments) - summary.noise_variance);
  const std::vector<double> excess = power_above_noise(spectrum, observation, summary.noise_variance);
  summary.has_signal = std::any_of(excess.begin(), excess.end(), [](double power) { return power > 0; });
  describe_power(summary.has_signal ? excess : spectrum.power, spectrum.resolution, summary);
  return summary;
}

}  // namespace sdpinn
