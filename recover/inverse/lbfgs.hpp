// Preconditioned L-BFGS with a backtracking line search (Nocedal and Wright, Numerical Optimization, 7.2).
#pragma once

#include <functional>

#include "recover/numerics/matrix.hpp"

namespace sdpinn {

struct Minimisation {
  // Fills the gradient and returns the value, which may be infinite or NaN where x is out of bounds.
  std::function<double(const Vector& x, Vector& gradient)> objective;
  // Multiplies by an estimate of the inverse Hessian. It is called once per iteration.
  std::function<void(const Vector& in, Vector& out)> precondition;
  int max_iterations = 100;
  double tolerance = 0;  // stops once the last few iterations together gain less than this
};

struct Minimum {
  double value = 0;
  int iterations = 0;
};

// Moves x, never uphill.
Minimum minimise(const Minimisation& task, Vector& x);

}  // namespace sdpinn
