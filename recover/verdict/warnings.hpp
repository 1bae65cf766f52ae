// A verdict's warnings, each with what the user can do.
#pragma once

#include "recover/verdict/verdict.hpp"

namespace sdpinn {

// The fit that a verdict is about, as far as the wording depends on it.
struct Subject {
  // Only the direct fit and the spectral fit have these.
  struct Frequencies {
    double frequency = 0;
    Band band;
    std::string main_map;
  };

  bool is_heat = false, is_line = false;
  std::optional<Frequencies> frequencies = {};
  std::size_t tiles = 1;  // that were judged apart

  std::string name() const { return is_heat ? "The heat equation" : "The equation"; }
};

std::vector<std::string> warnings_of(const Verdict& verdict, const Subject& subject);

std::string warning_of_left_recordings(std::size_t fitted, std::size_t all);

}  // namespace sdpinn
