// The preconditioner of one map: its approximate posterior covariance X' X, for a lower triangular X. X is
// stored in 16 bits, since a fit applies it at every iteration and is limited by the speed of memory.
#pragma once

#include <cstdint>
#include <vector>

#include "recover/numerics/matrix.hpp"

namespace sdpinn {

class Preconditioner {
 public:
  Preconditioner() = default;
  explicit Preconditioner(const Matrix& root);

  void apply(const float* in, float* out) const;

 private:
  Eigen::Index size_ = 0;
  std::vector<std::int16_t> entries_;  // as apply_gram reads them
  std::vector<float> weights_;
};

}  // namespace sdpinn
