// SD-PINN (Liu and Gerstoft, arXiv:2310.10970) and its two extensions: from an observation to maps.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

struct RecoverOptions {
  std::string method = "refined";  // paper, separable or refined
  std::string equation = "wave";   // see load_equation
  std::string rank = "auto";       // "5" for every coefficient, or "alpha=2,c2=3"
  std::uint64_t seed = 1;
  int threads = 0;  // 0: all cores
};

// How a run is watched and kept. Nothing here changes its result.
struct RunControl {
  ProgressCallback progress;
  std::filesystem::path checkpoint;  // a folder; empty: keep none
  bool resume = false;
};

Recovery recover(const Observation& observation, const RecoverOptions& options = {},
                 const RunControl& control = {});

}  // namespace sdpinn
