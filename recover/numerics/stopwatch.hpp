// How long each phase of a stage took.
#pragma once

#include <chrono>
#include <map>
#include <utility>

namespace sdpinn {

enum class Phase {
  slicing,
  analysis,
  direct_fit,
  open_fit,
  first_tiles,
  other_tiles,
  fitted_wave,
  training,
  tuning,
  last_fit
};

using PhaseSeconds = std::map<Phase, double>;

inline void add_to(PhaseSeconds& sum, const PhaseSeconds& more) {
  for (const auto& [phase, seconds] : more) sum[phase] += seconds;
}

class Stopwatch {
 public:
  // The seconds since the last lap, or since it was made.
  double lap() {
    const Clock::time_point now = Clock::now();
    return std::chrono::duration<double>(now - std::exchange(last_, now)).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point last_ = Clock::now();
};

}  // namespace sdpinn
