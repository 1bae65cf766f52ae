// Least-squares integration: the map whose differences between neighbours are nearest to given ones. For its
// use in phase unwrapping, see Ghiglia and Romero, J. Opt. Soc. Am. A 11, 107 (1994).
#pragma once

#include <vector>

namespace sdpinn {

struct Neighbours {
  static constexpr int fixed = -1;  // stands for any node whose value is 0
  int from = 0, to = 0;
};

// `differences` has a row of `columns` values for each pair, and the result one for each node. A connected
// part without a fixed node has a mean of 0.
std::vector<double> map_with_differences(int nodes, const std::vector<Neighbours>& pairs,
                                         const std::vector<double>& differences, int columns);

}  // namespace sdpinn
