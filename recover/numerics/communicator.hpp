// Processes that each hold the whole problem, and share the terms of its sums.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "recover/numerics/box.hpp"

namespace sdpinn {

struct Communicator {
  int rank = 0, size = 1;
  // Lets no process go on before all have done the work, and throws on all if it fails on one.
  std::function<void(const std::function<void()>& work)> together = {};
  std::function<void(std::span<std::byte>, int from)> broadcast = {};

  // Whether all processes have these values to the bit. Different CPUs round differently, and would drift
  // apart.
  bool agrees_on(const Values& values) const;
};

// Gives every process part(0) ... part(count - 1). They take turns to compute `in_a_row` parts each, and each
// calls part() only for its own.
std::vector<Values> gather(int count, const std::function<Values(int)>& part,
                           const Communicator& communicator = {}, int in_a_row = 1);

// The sum of the parts, which repeats to the bit on any number of threads and processes.
Values sum_over(int count, const std::function<Values(int)>& part, const Communicator& communicator = {},
                int in_a_row = 1);

}  // namespace sdpinn
