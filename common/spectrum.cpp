#include "common/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "common/band_pass.hpp"
#include "common/traces.hpp"

namespace sdpinn {
namespace {

constexpr double power_outside_band = 1e-4;

// The traces with the most samples: those with many gaps count only where there are few others.
std::vector<std::size_t> fullest_traces(const Observation& observation) {
  std::vector<std::size_t> counts(observation.grid.locations()), chosen;
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] = moments_of(trace_at(observation, i)).count;
  std::vector<std::size_t> sorted = counts;
  std::erase_if(sorted, [](std::size_t count) { return count < 2; });
  if (sorted.empty()) return chosen;
  std::sort(sorted.begin(), sorted.end());
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] >= sorted[sorted.size() / 2]) chosen.push_back(i);
  }
  return chosen;
}

// How far above its mean the average of `traces` periodograms of noise gets, at `z` standard deviations.
double noise_reach(std::size_t traces, double z) {
  const double spread = z / std::sqrt(static_cast<double>(traces));
  return 1 + spread + spread * spread / 3;
}

// From a low quantile, which signal rarely reaches, up to the mean of all the bins that noise explains.
double white_floor(const Spectrum& spectrum) {
  if (spectrum.power.size() < 4) return 0;
  std::vector<double> sorted(spectrum.power.begin() + 2,
                             spectrum.power.end());  // the mean's removal dents two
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

// In bins, between which a parabola through the logarithms finds a Hann window's peak.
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

double mean_variance(const Observation& observation) {
  double sum = 0, count = 0;
  for (std::size_t location = 0; location < observation.grid.locations(); ++location) {
    const Moments moments = moments_of(trace_at(observation, location));
    sum += moments.variance * moments.count;
    count += moments.count;
  }
  return count > 0 ? sum / count : 0;
}

}  // namespace

Spectrum mean_spectrum(const Observation& observation) {
  const int nt = observation.grid.nt;
  std::vector<double> window(nt);
  for (int t = 0; t < nt; ++t) window[t] = std::pow(std::sin(std::numbers::pi * (t + 0.5) / nt), 2);
  const double window_energy = std::inner_product(window.begin(), window.end(), window.begin(), 0.0);
  const std::vector<std::size_t> locations = fullest_traces(observation);
  Spectrum spectrum{1 / (nt * observation.grid.dt), std::vector<double>(nt / 2 + 1), locations.size()};
  RealFft fft(nt);
  for (const std::size_t location : locations) {
    copy_centred_and_filled(trace_at(observation, location), fft.samples());
    for (int t = 0; t < nt; ++t) fft.samples()[t] *= window[t];
    fft.forward();
    for (std::size_t k = 0; k < spectrum.power.size(); ++k) {
      const std::complex<double> bin = fft.bins()[k];
      spectrum.power[k] +=
          (bin.real() * bin.real() + bin.imag() * bin.imag()) / (window_energy * locations.size());
    }
  }
  return spectrum;
}

SpectrumSummary summarise_spectrum(const Observation& observation) {
  Spectrum spectrum = mean_spectrum(observation);
  spectrum.traces = std::max<std::size_t>(spectrum.traces, 1);
  SpectrumSummary summary;
  summary.noise_variance = observation.noise_sd ? std::pow(*observation.noise_sd, 2) : white_floor(spectrum);
  summary.signal_variance = std::max(0.0, mean_variance(observation) - summary.noise_variance);
  const std::vector<double> excess = power_above_noise(spectrum, observation, summary.noise_variance);
  summary.has_signal = std::any_of(excess.begin(), excess.end(), [](double power) { return power > 0; });
  describe_power(summary.has_signal ? excess : spectrum.power, spectrum.resolution, summary);
  return summary;
}

}  // namespace sdpinn
