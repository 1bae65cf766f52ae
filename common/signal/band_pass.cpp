#include "common/signal/band_pass.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "common/numerics/fft.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

// The width of a flank, as a share of the band's. Narrower flanks ring for longer, and wider ones pass
// frequencies that travel at other speeds.
constexpr double flank_share = 0.25;

// Enough padding that neither end of the record wraps round to the other.
std::size_t padded_length(int frames) { return std::bit_ceil(2 * static_cast<std::size_t>(frames)); }

template <class Gain>
double mean_square_gain(const Band& band, double dt, const Gain& gain) {
  constexpr int points = 4096;
  const double flank = flank_share * (band.high - band.low);
  const double low = std::max(0.0, band.low - flank), high = std::min(0.5 / dt, band.high + flank);
  double sum = 0;
  for (int k = 0; k < points; ++k) sum += std::pow(gain(low + (high - low) * (k + 0.5) / points), 2);
  return sum / points * (high - low) * 2 * dt;
}

double noise_variance_after(const Observation& observation, const Band& band) {
  const double before = summarise_spectrum(observation).noise_variance, dt = observation.grid.dt;
  if (!observation.band) return before * band_noise_gain(band, dt);
  const Band earlier = *observation.band;
  const auto both = [&](double frequency) {
    return band_gain(band, frequency) * band_gain(earlier, frequency);
  };
  return before * mean_square_gain(band, dt, both) / band_noise_gain(earlier, dt);
}

}  // namespace

double band_gain(const Band& band, double frequency) {
  const double flank = flank_share * (band.high - band.low);
  double outside = 0;
  if (frequency < band.low) outside = (band.low - frequency) / std::min(flank, band.low);
  if (frequency > band.high) outside = (frequency - band.high) / flank;
  return outside >= 1 ? 0 : (1 + std::cos(std::numbers::pi * outside)) / 2;
}

double band_noise_gain(const Band& band, double dt) {
  return mean_square_gain(band, dt, [&](double frequency) { return band_gain(band, frequency); });
}

std::vector<double> band_envelope(const Band& band, double dt, int frames) {
  RealFft fft(padded_length(frames));
  const double resolution = 1 / (dt * static_cast<double>(fft.samples().size()));
  for (std::size_t k = 0; k < fft.bins().size(); ++k) fft.bins()[k] = band_gain(band, k * resolution);
  fft.backward();
  std::vector<double> envelope(frames);
  double largest = std::numeric_limits<double>::min();
  for (int lag = frames; lag-- > 0;)
    envelope[lag] = largest = std::max(largest, std::abs(fft.samples()[lag]));
  for (double& value : envelope) value /= largest;
  return envelope;
}

void filter_traces(Observation& observation, const Band& band) {
  const Grid& grid = observation.grid;
  RealFft fft(padded_length(grid.nt));
  const auto length = static_cast<double>(fft.samples().size());
  std::vector<double> gains(fft.bins().size());
  for (std::size_t k = 0; k < gains.size(); ++k) gains[k] = band_gain(band, k / (length * grid.dt)) / length;
  for (std::size_t location = 0; location < grid.locations(); ++location) {
    const auto trace = trace_at(observation, location);
    if (moments_of(trace).count == 0) continue;
    std::ranges::fill(fft.samples(), 0);
    copy_centred_and_filled(trace, fft.samples());
    fft.forward();
    for (std::size_t k = 0; k < gains.size(); ++k) fft.bins()[k] *= gains[k];
    fft.backward();
    for (std::size_t t = 0; t < trace.size(); ++t) {
      if (!std::isnan(trace[t])) trace[t] = fft.samples()[t];
    }
  }
}

void band_pass(Observation& observation, const Band& band) {
  const double noise_variance = noise_variance_after(observation, band);
  filter_traces(observation, band);
  const Band earlier = observation.band.value_or(band);
  observation.band = Band{std::max(band.low, earlier.low), std::min(band.high, earlier.high)};
  observation.noise_sd = std::sqrt(noise_variance);
}

}  // namespace sdpinn
