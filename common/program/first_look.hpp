// A picture of provisional maps beside a run's output, which is there only until the run has ended.
#pragma once

#include <filesystem>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The user has not named this file. So it takes only a name that is free, or that an unchanged first look of
// a stopped run has, and it removes nothing else.
class FirstLook {
 public:
  explicit FirstLook(std::filesystem::path output) : output_(std::move(output)) {}

  // Says on standard error where it is. The run does not depend on it, so a failure is only a warning.
  void draw(const Recovery& recovery, const Dataset& dataset) const;
  void remove() const;

 private:
  std::filesystem::path name(int number) const;

  std::filesystem::path output_;
};

}  // namespace sdpinn
