// Each use of random numbers has its own stream of the run's seed, so that none disturbs another.
#pragma once

#include <cstdint>

namespace sdpinn::stream {

constexpr std::uint64_t layers = 101, factors = 102, location_order = 103, left_out = 104, probes = 105;
constexpr std::uint64_t first_batch = 1000;

}  // namespace sdpinn::stream
