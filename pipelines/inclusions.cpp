#include "pipelines/inclusions.hpp"

#include <algorithm>

#include "common/numerics/quantile.hpp"
#include "simulate/scene/drawn_body.hpp"

namespace sdpinn::pipeline {
namespace {

std::vector<DrawnInclusion> inclusions_of(const MediumSource& medium, std::uint64_t seed) {
  if (!medium.is_body()) return {};
  return DrawnBody(medium.scene_of(seed)).inclusions();
}

// Of the voxels whose centres lie in the inclusion.
double median_within(const DrawnInclusion& inclusion, const Map& map, const Map& truth, const Grid& grid) {
  Map values;
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y) {
      for (int z = 0; z < grid.nz; ++z) {
        const std::size_t i = grid.voxel(x, y, z);
        if (!std::isnan(truth[i]) &&
            inclusion.distance_to({x * grid.dx, y * grid.dy, z * grid.dz}) <= inclusion.radius)
          values.push_back(map[i]);
      }
    }
  }
  return median_of(values);
}

}  // namespace

std::vector<InclusionValue> inclusion_values(const MediumSource& medium, std::uint64_t seed,
                                             const Recovery& recovery, const Dataset& dataset) {
  const std::string name = "storage_modulus";
  const Grid& grid = dataset.observation.grid;
  std::vector<InclusionValue> values;
  for (const DrawnInclusion& inclusion : inclusions_of(medium, seed)) {
    const Map& truth = dataset.truth.at(name);
    values.push_back(
        {inclusion.radius, median_within(inclusion, truth, truth, grid),
         recovery.maps.contains(name) ? median_within(inclusion, recovery.maps.at(name), truth, grid) : NAN});
  }
  return values;
}

InclusionValue inclusion_over_seeds(const Results& results, const Outcome& outcome, std::size_t inclusion) {
  const auto centre = [&](double InclusionValue::*what) {
    std::vector<double> values;
    values.reserve(outcome.runs.size());
    for (const Run& run : outcome.runs) values.push_back(run.inclusions.at(inclusion).*what);
    return results.centre(statistics_of(values));
  };
  return {centre(&InclusionValue::radius), centre(&InclusionValue::truth),
          centre(&InclusionValue::recovered)};
}

std::array<int, 3> first_inclusion_voxel(const MediumSource& medium, std::uint64_t seed) {
  const Grid& grid = medium.scene->grid;
  const body::Point centre = inclusions_of(medium, seed).at(0).centre;
  const auto nearest = [](double node, int nodes) {
    return static_cast<int>(std::clamp(std::round(node), 0.0, nodes - 1.0));
  };
  return {nearest(centre[0] / grid.dx, grid.nx), nearest(centre[1] / grid.dy, grid.ny),
          nearest(centre[2] / grid.dz, grid.nz)};
}

}  // namespace sdpinn::pipeline
