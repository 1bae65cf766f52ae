// Decompositions of single-precision matrices, and products that use their symmetry.
#pragma once

#include "recover/numerics/matrix.hpp"

namespace sdpinn {

// Largest first; the vectors are columns.
struct Eigenpairs {
  Vector values;
  Matrix vectors;
};

Eigenpairs eigenpairs(const Matrix& symmetric);

// Q of the QR decomposition of a square matrix.
Matrix orthonormalised(const Matrix& square);

// The x that minimises |a x - b|^2 + ridge * (the mean square norm of a's columns) * |x|^2.
Matrix ridge_solve(const Matrix& a, const Matrix& b, double ridge);

// trace(X H X') for a lower triangular X and a symmetric H.
double trace_through(const Matrix& x, const Matrix& h);

// a' a
Matrix gram_matrix(const Matrix& a);

// Replaces a symmetric positive definite matrix by the lower triangular X with inverse = X' X.
// Returns false, leaving rubbish, if it is not positive definite to single precision.
bool invert_cholesky(Matrix& symmetric);

}  // namespace sdpinn
