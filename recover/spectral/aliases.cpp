#include "recover/spectral/aliases.hpp"

#include <algorithm>
#include <numbers>

namespace sdpinn::spectral {
namespace {

constexpr double most_turns = 1.5;      // of the phase, from one sensor to the next
constexpr int trials_per_turn = 40;     // trial wavenumbers, for each turn of the phase over the whole line
constexpr double least_match = 0.75;    // as a share of the best
constexpr std::size_t most_listed = 5;  // speeds
constexpr std::size_t most_sensors = 200;  // the search's time grows with their square

}  // namespace

std::vector<double> aliased_speeds(const FrequencySlices& line) {
  const FrequencySlice& slice = *std::ranges::max_element(line.all, {}, &FrequencySlice::size);
  std::vector<double> places;
  for (const Position& place : slice.places) places.push_back(place.x);
  for (int node = 0; node < line.lattice.nx && slice.places.empty(); ++node) {
    if (slice.sensors(node) > 0) places.push_back(node);
  }
  if (places.size() < 2) return {};
  std::ranges::sort(places);
  places.resize(std::min(places.size(), most_sensors));
  const double step = 2 * std::numbers::pi / (places.back() - places.front()) / trials_per_turn;
  const auto match_at = [&](int trial) {
    Complex forwards = 0, backwards = 0;
    for (const double place : places) {
      const double phase = std::arg(slice.u(std::clamp<long>(std::lround(place), 0, line.lattice.nx - 1)));
      forwards += std::polar(1.0, phase + trial * step * place);
      backwards += std::polar(1.0, phase - trial * step * place);
    }
    return std::max(std::abs(forwards), std::abs(backwards));
  };
  const Reals matches =
      Reals::NullaryExpr(static_cast<int>(most_turns * trials_per_turn * (places.size() - 1)), match_at);
  std::vector<int> peaks;
  const double least = least_match * matches.maxCoeff();
  for (int trial = 1; trial + 1 < matches.size(); ++trial) {
    if (matches(trial) > std::max({matches(trial - 1), matches(trial + 1), least})) peaks.push_back(trial);
  }
  std::ranges::stable_sort(peaks, std::greater(), [&](int trial) { return matches(trial); });
  peaks.resize(std::min(peaks.size(), most_listed));
  std::ranges::sort(peaks);
  std::vector<double> speeds;
  for (const int trial : peaks)
    speeds.push_back(slice.frequency * line.frequency * line.spacing / (trial * step));
  return speeds;
}

}  // namespace sdpinn::spectral
