// Samples of the suite as HDF5 files in single precision, with a manifest. docs/benchmark.md has the layout.
#pragma once

#include "common/program/ranks.hpp"
#include "simulate/suite.hpp"

namespace sdpinn::pipeline {

struct Sharding {
  int first = 0, count = 0;  // of the samples
  int per_shard = 32;
};

// The ranks take the shards in turn, and each uses all of its threads. Shards that are there already are
// kept. Returns the manifest's path.
std::filesystem::path write_shards(const suite::Split& split, const Sharding& sharding,
                                   const std::filesystem::path& folder, const Ranks& ranks);

}  // namespace sdpinn::pipeline
