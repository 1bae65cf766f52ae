// What a method makes of each inclusion of a simulated body.
#pragma once

#include "pipelines/results.hpp"

namespace sdpinn::pipeline {

// In the scene's order; none unless the medium is a body.
std::vector<InclusionValue> inclusion_values(const MediumSource& medium, std::uint64_t seed,
                                             const Recovery& recovery, const Dataset& dataset);

// The study's statistic of each value.
InclusionValue inclusion_over_seeds(const Results& results, const Outcome& outcome, std::size_t inclusion);

// Where figures cut the body, which must have an inclusion.
std::array<int, 3> first_inclusion_voxel(const MediumSource& medium, std::uint64_t seed);

}  // namespace sdpinn::pipeline
