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

  // Whether all have these very values. Unlike processors round differently, and would not stay in step.
  bool agrees_on(const Values& values) const;
};

// part(0) ... part(count - 1), on every process. The processes take turns, each with `in_a_row` parts, and
// call no others.
std::vector<Values> gather(int count, const std::function<Values(int)>& part,
                           const Communicator& communicator = {}, int in_a_row = 1);

// Their sum, which repeats to the bit on any number of threads and processes.
Values sum_over(int count, const std::function<Values(int)>& part, const Communicator& communicator = {},
                int in_a_row = 1);

}  // namespace sdpinn
