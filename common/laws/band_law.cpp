#include "common/laws/band_law.hpp"

#include <algorithm>
#include <cmath>

namespace sdpinn::laws {
namespace {

// Where a law levels off, the table ends within this distance of the map's limit, since no data could resolve
// more.
constexpr double unresolved = 1e-3;

}  // namespace

BandLaw::BandLaw(std::shared_ptr<const PhysicalLaw> law, std::vector<double> levels, double metres,
                 double usual)
    : law_(std::move(law)), levels_(std::move(levels)), log_square_unit_(2 * std::log(metres)) {
  std::vector<double> samples = law_->samples(), maps;
  for (const double sample : samples) maps.push_back(map_of(sample));
  auto first = std::lower_bound(samples.begin() + 1, samples.end() - 1, usual) - samples.begin() - 1,
       last = first + 1;
  // Where a law has levelled off, rounding alone decides which way it goes.
  if ((law_->levels_off() ? maps.back() - maps.front() : maps[last] - maps[first]) < 0) {
    std::ranges::reverse(samples);
    std::ranges::reverse(maps);
    first = std::ssize(maps) - 1 - last;
    last = first + 1;
  }
  const double rounding = law_->levels_off() ? unresolved : 0;
  while (first > 0 && maps[first - 1] < maps[first] + rounding) --first;
  while (last + 1 < std::ssize(maps) && maps[last + 1] > maps[last] - rounding) ++last;
  const double lowest = maps[first], highest = maps[last];
  while (first + 1 < last && maps[first + 1] < lowest + rounding) ++first;
  while (first + 1 < last && maps[last - 1] > highest - rounding) --last;
  maps_ = {maps.begin() + first, maps.begin() + last + 1};
  parameters_ = {samples.begin() + first, samples.begin() + last + 1};
}

double BandLaw::map_of(double parameter) const {
  double sum = 0;
  for (const double level : levels_) sum += law_->log_c2(level, parameter);
  return sum / static_cast<double>(levels_.size()) - log_square_unit_;
}

double BandLaw::parameter_of(double map) const {
  const auto above = std::lower_bound(maps_.begin() + 1, maps_.end() - 1, map) - maps_.begin();
  const double share = (map - maps_[above - 1]) / (maps_[above] - maps_[above - 1] + 1e-300);
  return std::lerp(parameters_[above - 1], parameters_[above], std::clamp(share, 0.0, 1.0));
}

double BandLaw::log_k2(double level, double map) const {
  const double beyond = map - std::max(std::min(map, maps_.back()), maps_.front());
  return law_->log_k2(level, parameter_of(map)) + log_square_unit_ - beyond;
}

double BandLaw::map_with(double level, double wanted_log_c2) const {
  constexpr int halvings = 50;
  double low = wanted_log_c2 - 10, high = wanted_log_c2 + 10;
  for (int k = 0; k < halvings; ++k)
    (log_c2(level, (low + high) / 2) < wanted_log_c2 ? low : high) = (low + high) / 2;
  return (low + high) / 2;
}

ParameterReading BandLaw::read(double map, double sigma, double usual_sigma) const {
  if (std::isnan(map + sigma)) return {NAN, NAN};
  const double within = std::max(std::min(map, maps_.back()), maps_.front());
  const int rises = parameters_.back() > parameters_.front() ? 1 : -1;
  // Where the speed levels off, a map within two sigma of the end would suit any parameter beyond it.
  const double margin = law_->levels_off() ? 2 * std::min(sigma, 2 * usual_sigma) : -2 * sigma;
  const int end = map + margin > maps_.back() ? 1 : map - margin < maps_.front() ? -1 : 0;
  const double value = parameter_of(within - end * std::max(margin, 0.0));
  const double spread = std::max(std::abs(parameter_of(within + sigma) - value),
                                 std::abs(parameter_of(within - sigma) - value));
  if (!law_->levels_off())
    return {value, end == 0 ? spread : std::abs(parameters_.back() - parameters_.front()), end * rises};
  return {value, end == 0 ? std::min(spread, value) : value, end * rises};
}

}  // namespace sdpinn::laws
