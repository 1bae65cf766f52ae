#include "recover/slices/recordings.hpp"

#include <algorithm>
#include <cmath>

#include "common/observation.hpp"

namespace sdpinn {
namespace {

std::vector<std::size_t> measured_places(const Field& u, std::size_t frames) {
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < u.size() / frames; ++place) {
    const auto is_measured = [](double value) { return !std::isnan(value); };
    if (std::any_of(&u[place * frames], &u[place * frames] + frames, is_measured)) places.push_back(place);
  }
  return places;
}

}  // namespace

std::size_t count_recordings(const Observation& observation) {
  return recordings_of(observation).size() / observation.components;
}

std::optional<Observation> with_fewer_recordings(const Observation& observation, std::size_t most) {
  const std::size_t count = count_recordings(observation);
  if (count <= most) return std::nullopt;
  const std::vector<const Field*> records = recordings_of(observation);
  const auto components = static_cast<std::size_t>(observation.components);
  const auto frames = static_cast<std::size_t>(observation.grid.nt);
  std::vector<bool> is_covered(records.front()->size() / frames);
  std::vector<Field> kept;
  std::vector<SourcePlace> sources;
  std::size_t spread = 0;  // how many of the evenly spread ones have been passed
  for (std::size_t r = 0; r < count; ++r) {
    const bool is_due = r == spread * (count - 1) / (most - 1);
    spread += is_due ? 1 : 0;
    const std::vector<std::size_t> places = measured_places(*records[r * components], frames);
    const auto new_places = std::ranges::count_if(places, [&](std::size_t p) { return !is_covered[p]; });
    if (!is_due && 2 * new_places <= std::ssize(places)) continue;
    for (const std::size_t place : places) is_covered[place] = true;
    for (const SourcePlace& source : observation.known_sources) {
      if (source.recording == static_cast<int>(r))
        sources.push_back({static_cast<int>(kept.size()), source.x, source.y});
    }
    for (std::size_t k = 0; k < components; ++k) kept.push_back(*records[r * components + k]);
  }
  if (kept.size() == records.size()) return std::nullopt;
  Observation fewer = observation;
  fewer.known_sources = std::move(sources);
  fewer.u = std::move(kept.front());
  kept.erase(kept.begin());
  fewer.more_recordings = std::move(kept);
  return fewer;
}

}  // namespace sdpinn
