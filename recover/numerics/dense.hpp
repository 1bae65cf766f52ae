// Column-major matrices, real or complex, through CBLAS and LAPACKE.
#pragma once

#include <Eigen/Core>
#include <complex>

namespace sdpinn {

using Complex = std::complex<double>;
using ComplexFloat = std::complex<float>;
template <class T>
using Dense = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;

// A square matrix of zeros, in huge pages where the system has them. Faulting in small pages takes longer
// than filling the matrix does.
template <class Real>
Dense<Real> large_zeros(Eigen::Index size);

// Replaces a square matrix by Q of its QR decomposition.
void orthonormalise(Dense<double>& square);

// Replaces a square matrix by its inverse. False if it is singular.
bool invert(Dense<ComplexFloat>& square);

// The eigenvalues of a square matrix that need not be symmetric. Empty if they do not converge.
Eigen::VectorXcd eigenvalues_of(Dense<double> square);

enum class As { is, adjoint };

// Triangular and Hermitian matrices are stored in their lower triangles.
template <class T>
struct Blas {
  using In = Eigen::Ref<const Dense<T>>;
  using Out = Eigen::Ref<Dense<T>>;

  // out = scale * a * b + keep * out
  static void multiply(const In& a, As form_a, const In& b, As form_b, Out out, double scale = 1,
                       double keep = 0);
  static Dense<T> product(const In& a, As form_a, const In& b, As form_b);
  // hermitian -= a * adjoint(a)
  static void subtract_square(const In& a, Out hermitian);
  // Leaves L, with the matrix = L * adjoint(L). False if it is not positive definite.
  static bool cholesky(Out hermitian);
  // Leaves the eigenvectors, and returns their values in ascending order.
  static Eigen::VectorX<typename Eigen::NumTraits<T>::Real> diagonalise(Out hermitian);
  // Zeroes the upper triangle too.
  static void invert_triangle(Out triangle);
  // b = inverse(triangle) * b
  static void solve(const In& triangle, As form, Out b);
  // b = b * inverse(adjoint(triangle))
  static void solve_from_right(const In& triangle, Out b);
};

using RealBlas = Blas<double>;
using ComplexBlas = Blas<Complex>;
using ComplexFloatBlas = Blas<ComplexFloat>;  // it has only the products

}  // namespace sdpinn
