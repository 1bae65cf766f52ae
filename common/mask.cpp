#include "common/mask.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/observation.hpp"
#include "common/regions.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

template <class T>
void fill_outside(const Observation& observation, std::vector<T>& values, double filling = NAN) {
  const std::size_t depth = values.size() / observation.mask.size();
  for (std::size_t location = 0; location < observation.mask.size(); ++location) {
    if (!is_in_mask(observation, location)) std::fill_n(values.begin() + location * depth, depth, filling);
  }
}

}  // namespace

bool is_in_mask(const Observation& observation, std::size_t location) {
  return observation.mask.empty() || std::abs(observation.mask[location]) > 0;
}

void check_mask(const Observation& observation) {
  const Map& mask = observation.mask;
  if (mask.empty()) return;
  if (!observation.positions.empty())
    throw InputError(
        fmt::format("a mask needs sensors on a grid, and these are scattered; leave {} out", flag("mask")));
  if (mask.size() != observation.grid.locations())
    throw InputError(fmt::format("the mask has {} values, but its grid has {}", mask.size(),
                                 observation.grid.locations()));
  if (std::ranges::none_of(mask, [](double value) { return std::abs(value) > 0; }))
    throw InputError("the mask is empty; make it 1 on the object and 0 round it");
}

void blank_outside_mask(Observation& observation) {
  if (observation.mask.empty()) return;
  for (Field* u : recordings_of(observation)) fill_outside(observation, *u);
  for (Phasor& phasor : observation.phasors) fill_outside(observation, phasor.u);
}

Recovery within_mask(const Observation& observation,
                     const std::function<Recovery(const Observation&)>& method) {
  Recovery result;
  if (observation.mask.empty()) {
    result = method(observation);
  } else {
    check_observation(observation);
    Observation inside = observation;
    blank_outside_mask(inside);
    result = method(inside);
    blank_outside_mask(observation, result);
  }
  result.regions = regions_of(observation, result);
  return result;
}

void blank_outside_mask(const Observation& observation, Recovery& result) {
  if (observation.mask.empty()) return;
  std::vector<Maps*> groups{&result.maps, &result.sigma, &result.sensors};
  for (auto& [stage, maps] : result.stages) groups.push_back(&maps);
  if (result.network) {
    for (auto& [step, maps] : result.network->earlier_maps) groups.push_back(&maps);
  }
  for (Maps* maps : groups) {
    for (auto& [name, map] : *maps) fill_outside(observation, map);
  }
  fill_outside(observation, result.u);
  for (std::vector<Map>* bands : {&result.local_dispersion.speed, &result.local_dispersion.sigma}) {
    for (Map& map : *bands) fill_outside(observation, map);
  }
  fill_outside(observation, result.bound, 0);
  fill_outside(observation, result.slack);
  fill_outside(observation, result.support, 0);
}

Map where_supported(Map map, const Recovery& recovery) {
  for (std::size_t i = 0; i < map.size() && recovery.support.size() == map.size(); ++i) {
    if (recovery.support[i] < least_support) map[i] = NAN;
  }
  return map;
}

}  // namespace sdpinn
