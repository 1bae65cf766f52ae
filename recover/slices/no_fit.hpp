// The error for data that a fit in frequency slices cannot use, though another method may still take them.
#pragma once

#include <array>
#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

enum class Obstacle { no_run_of_frames, no_change, no_tile, diverged };
inline constexpr std::array<Obstacle, 4> all_obstacles{Obstacle::no_run_of_frames, Obstacle::no_change,
                                                       Obstacle::no_tile, Obstacle::diverged};

std::string to_text(Obstacle obstacle);

class NoFit : public InputError {
 public:
  explicit NoFit(Obstacle obstacle);
  Obstacle obstacle() const { return obstacle_; }

 private:
  Obstacle obstacle_;
};

}  // namespace sdpinn
