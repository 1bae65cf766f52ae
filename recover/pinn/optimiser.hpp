// Adam (Kingma and Ba, 2015), and SOAP (Vyas et al., 2024), which is Adam in the eigenbases of each matrix's
// gradient covariances.
#pragma once

#include <vector>

#include "recover/numerics/matrix.hpp"

namespace sdpinn {

class Optimiser {
 public:
  // SOAP's bases are renewed every `refresh_every` steps; 0 gives Adam.
  Optimiser(const Matrices& parameters, int refresh_every);

  // `step` counts from 0.
  void update(int step, const std::vector<Matrix*>& parameters, const std::vector<const Matrix*>& gradients,
              const std::vector<float>& rates);

  // All that a later step depends on, for checkpoints.
  std::vector<Matrix*> state();

 private:
  struct Side {
    Matrix covariance, basis;
  };
  struct Slot {
    Matrix mean, square;  // SOAP keeps both in the eigenbases
    Side left, right;
    Matrix half, rotated;  // scratch
  };

  static void adam(Slot& slot, int step, Matrix& parameter, const Matrix& gradient, float rate);
  void soap(Slot& slot, int step, Matrix& parameter, const Matrix& gradient, float rate) const;
  static void refresh(Slot& slot, bool from_scratch);

  int refresh_every_;
  std::vector<Slot> slots_;
  std::vector<int> largest_first_;
};

}  // namespace sdpinn
