// A verdict's warnings, each with what the user can do.
#pragma once

#include "recover/verdict/verdict.hpp"

namespace sdpinn {

// What a verdict is on, as far as its words depend on that.
struct Subject {
  // Of a fit in frequencies, which has its band.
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
