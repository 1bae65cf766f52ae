#include "common/signal/decimate.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

// A sinc that cuts at the new Nyquist frequency, under a Kaiser window for about 65 dB.
std::vector<double> low_pass(int step) {
  constexpr double beta = 6.2;
  const int reach = decimation_reach * step;
  std::vector<double> taps;
  for (int lag = -reach; lag <= reach; ++lag) {
    const double angle = std::numbers::pi * lag / step, place = static_cast<double>(lag) / reach;
    taps.push_back((lag == 0 ? 1 : std::sin(angle) / angle) *
                   std::cyl_bessel_i(0.0, beta * std::sqrt(1 - place * place)));
  }
  const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
  for (double& tap : taps) tap /= sum;
  return taps;
}

void reopen_long_gaps(std::span<const double> trace, std::span<double> filled, std::size_t longest) {
  for (std::size_t begin = 0; begin < trace.size(); ++begin) {
    std::size_t end = begin;
    while (end < trace.size() && std::isnan(trace[end])) ++end;
    if (end - begin > longest) std::fill(filled.begin() + begin, filled.begin() + end, std::nan(""));
    begin = end;
  }
}

}  // namespace

Observation decimate(const Observation& observation, int step, double noise_variance) {
  const std::vector<double> taps = low_pass(step);
  Observation result{observation.grid, {}, observation.given, observation.band, observation.noise_sd};
  result.grid.nt = (observation.grid.nt - 1) / step + 1 - 2 * decimation_reach;
  result.grid.dt *= step;
  result.u.assign(result.grid.samples(), std::nan(""));
  if (!observation.band) {
    result.noise_sd =
        std::sqrt(noise_variance * std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0));
  }
  using Samples = Eigen::Map<const Eigen::VectorXd>;
  const Samples weights(taps.data(), std::ssize(taps));
  std::vector<double> filled(observation.grid.nt);
  for (std::size_t location = 0; location < result.grid.locations(); ++location) {
    const auto trace = trace_at(observation, location);
    const Moments moments = moments_of(trace);
    if (moments.count == 0) continue;
    copy_centred_and_filled(trace, filled);
    if (moments.count < trace.size()) reopen_long_gaps(trace, filled, step);
    const auto coarse = trace_at(result, location);
    for (std::size_t k = 0; k < coarse.size(); ++k)
      coarse[k] = moments.mean + weights.dot(Samples(&filled[k * step], weights.size()));
  }
  return result;
}

}  // namespace sdpinn
