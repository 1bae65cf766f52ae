#include "recover/run/cross_check.hpp"

#include <algorithm>

#include "common/mask.hpp"
#include "common/numerics/quantile.hpp"
#include "common/signal/traces.hpp"
#include "recover/direct/direct.hpp"
#include "recover/slices/guide.hpp"

namespace sdpinn {
namespace {

constexpr double least_neighboured = 0.8;  // the share of the sensors that need a sensor at the next node
constexpr double same_mode = 0.2;          // two speeds are of one mode if their logarithms differ by less
// Sigma is capped at this many times the typical one, so that places without a wave cannot excuse any error.
constexpr double widest_over_usual = 1.5;
// In sigmas. One sharp edge, which two sound fits blur differently, must not outweigh all other places.
constexpr double farthest_counted = 10;

bool is_measured(const Observation& observation, std::size_t location) {
  return observation.u.empty() ? std::isfinite(std::abs(observation.phasors.front().u[location]))
                               : moments_of(trace_at(observation, location)).count > 0;
}

}  // namespace

bool suits_analysis(const Job& job) {
  const Observation& observation = job.observation;
  if (!observation.positions.empty() || !direct::takes(job.equation)) return false;
  double sensors = 0, neighboured = 0;
  bool follows_one = false;
  for (std::size_t location = 0; location < observation.grid.locations(); ++location) {
    const bool has_one = is_measured(observation, location);
    sensors += has_one ? 1 : 0;
    neighboured += has_one && follows_one ? 1 : 0;
    follows_one = has_one;
  }
  return neighboured >= least_neighboured * sensors;
}

std::optional<CrossCheck> cross_check(const Recovery& spectral, const SpectralReport& of_spectral,
                                      const Recovery& direct, const DirectReport& of_direct) {
  // Each map is moved along its dispersion curve, to a frequency that both have fitted if there is one.
  const double frequency = std::clamp(of_direct.frequency, of_spectral.band.low, of_spectral.band.high);
  const auto shift = [&](const Recovery& result, double own) {
    return 2 * (log_speed_at(result.dispersion, frequency) - log_speed_at(result.dispersion, own));
  };
  // Under a medium's law both maps hold that law's parameter, which needs no such shift.
  const bool has_law = of_direct.medium && of_direct.medium->law;
  const double offset =
      has_law ? 0 : shift(spectral, of_spectral.frequency) - shift(direct, of_direct.frequency);
  const Map &own = direct.maps.at(of_direct.main_map), &other = spectral.maps.at(of_direct.main_map);
  const double speed_ratio =
      std::sqrt(median_of(where_supported(own, direct)) / median_of(other) * std::exp(-offset));
  if (of_spectral.other_modes &&
      std::abs(std::log(speed_ratio / of_spectral.other_modes->speed_ratio)) < same_mode)
    return std::nullopt;
  Map sigma = direct.sigma.at(of_direct.main_map);
  for (std::size_t i = 0; i < own.size(); ++i) sigma[i] = sigma[i] > 0 ? sigma[i] / own[i] : NAN;
  const double widest_sigma = widest_over_usual * median_of(where_supported(sigma, direct));
  double squares = 0, count = 1e-300;
  CrossCheck check{0, Map(own.size())};
  for (std::size_t i = 0; i < own.size(); ++i) {
    check.direct_c2.push_back(own[i] * std::exp(-offset));
    const double distance = std::abs(std::log(other[i] / own[i]) + offset);
    if (std::isnan(distance + sigma[i])) continue;
    check.excess[i] = std::sqrt(std::max(distance * distance - 4 * sigma[i] * sigma[i], 0.0));
    squares += std::pow(std::min(distance / std::min(sigma[i], widest_sigma), farthest_counted), 2);
    ++count;
  }
  check.sigmas_apart = std::sqrt(squares / count);
  return check;
}

void widen_sigma(const CrossCheck& check, const std::string& name, Recovery& spectral) {
  Map& sigma = spectral.sigma.at(name);
  for (std::size_t i = 0; i < sigma.size(); ++i)
    sigma[i] = std::fmax(sigma[i], spectral.maps.at(name)[i] * std::expm1(check.excess[i]) / 2);
}

}  // namespace sdpinn
