// Matrix completion by singular value thresholding (Cai, Candes and Shen, 2010): the matrix X of least tau
// |X|_* + |X|_F^2 / 2 that agrees with the known entries. These are the paper's equations (26) and (27).
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

struct Thresholding {
  double tau = 0;
  std::optional<double> delta;  // the step; empty: 1, with Nesterov's momentum, to the same solution
  int iterations = 0;
  double tolerance = 0;
};

struct Completion {
  Map map;
  Map dual;  // the iteration's Y, from which a run at a nearby tau can start
  int rank = 0, iterations = 0;
  double misfit = 0;  // relative, on the known entries; not finite if the iteration diverged
};

// `known` is row-major, with NaN at the entries to find. An empty `start` is Y = 0.
Completion complete(const Map& known, int rows, const Thresholding& settings, const Map& start = {});

// The nearest matrix of at most this rank.
Map truncate_rank(const Map& map, int rows, int rank);

}  // namespace sdpinn
