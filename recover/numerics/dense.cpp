#include "recover/numerics/dense.hpp"

#include <cblas.h>
#include <lapacke.h>
#include <sys/mman.h>

#include <memory>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include "recover/numerics/threads.hpp"

namespace sdpinn {
namespace {

template <class T>
constexpr bool is_real = std::is_floating_point_v<T>;

constexpr auto by_columns = CblasColMajor;

CBLAS_TRANSPOSE flag_of(As form) { return form == As::is ? CblasNoTrans : CblasConjTrans; }

// The complex routines take their scalars by address.
template <class T>
auto scalar(const T& value) {
  if constexpr (is_real<T>) {
    return value;
  } else {
    return &value;
  }
}

template <class T>
auto routine(auto single, auto real, auto complex, auto... complex_single) {
  if constexpr (std::is_same_v<T, float>) {
    return single;
  } else if constexpr (std::is_same_v<T, ComplexFloat>) {
    return (complex_single, ...);
  } else if constexpr (is_real<T>) {
    return real;
  } else {
    return complex;
  }
}

float* for_lapack(float* values) { return values; }
double* for_lapack(double* values) { return values; }
lapack_complex_float* for_lapack(ComplexFloat* values) {
  return reinterpret_cast<lapack_complex_float*>(values);
}
lapack_complex_double* for_lapack(Complex* values) {
  return reinterpret_cast<lapack_complex_double*>(values);
}

// Triangles with more rows than this are halved, so that nearly all the work is in products. OpenBLAS's own
// triangular routines reach half the rate of its products, and less on several threads.
constexpr Eigen::Index largest_whole = 48;

Eigen::Index head_of(Eigen::Index size) { return (size / 2 + 7) / 8 * 8; }

// BLAS would share out even a small product, and spend longer in waiting. So its routines run on one thread,
// and the work on large triangles is split here.
bool is_worth_sharing(Eigen::Index size) { return size >= 200 && thread_count() > 1; }

template <class First, class Second>
void side_by_side(Eigen::Index size, const First& first, const Second& second) {
  if (!is_worth_sharing(size)) {
    first();
    second();
    return;
  }
  parallel_for(2, [&](int part) { part == 0 ? first() : second(); });
}

struct BlasShape {
  template <class M>
  explicit BlasShape(const M& m)
      : rows(static_cast<int>(m.rows())),
        cols(static_cast<int>(m.cols())),
        stride(std::max({static_cast<int>(m.outerStride()), rows, 1})) {}
  int rows, cols, stride;
};

template <class T>
void multiply_by_triangle(CBLAS_SIDE side, T scale, const typename Blas<T>::In& triangle,
                          typename Blas<T>::Out b) {
  const BlasShape of_triangle(triangle), of_b(b);
  const ThreadScope alone(1);
  routine<T>(cblas_strmm, cblas_dtrmm, cblas_ztrmm)(by_columns, side, CblasLower, CblasNoTrans, CblasNonUnit,
                                                    of_b.rows, of_b.cols, scalar(scale), triangle.data(),
                                                    of_triangle.stride, b.data(), of_b.stride);
}

}  // namespace

template <class Real>
Dense<Real> large_zeros(Eigen::Index size) {
  Dense<Real> matrix(size, size);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = 2 << 20;
  void* first = matrix.data();
  std::size_t bytes = matrix.size() * sizeof(Real);
  if (std::align(huge_page, huge_page, first, bytes) != nullptr)
    madvise(first, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  matrix.setZero();
  return matrix;
}

void orthonormalise(Dense<double>& square) {
  constexpr int block = 32;
  const BlasShape shape(square);
  const int side = shape.rows, room = block * shape.stride;
  Eigen::VectorXd scales(side), work(room);
  const ThreadScope alone(1);
  LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, side, side, square.data(), shape.stride, scales.data(), work.data(),
                      room);
  LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, side, side, side, square.data(), shape.stride, scales.data(),
                      work.data(), room);
}

Eigen::VectorXcd eigenvalues_of(Dense<double> square) {
  const int side = BlasShape(square).rows;
  Eigen::VectorXd real(side), imaginary(side);
  const ThreadScope alone(1);
  if (LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', side, square.data(), side, real.data(), imaginary.data(),
                    nullptr, 1, nullptr, 1) != 0)
    return {};
  return real + Complex(0, 1) * imaginary;
}

bool invert(Dense<ComplexFloat>& square) {
  const BlasShape shape(square);
  const int side = shape.rows;
  std::vector<lapack_int> pivots(side);
  Dense<ComplexFloat> factors =
      Dense<ComplexFloat>::Zero(side, side + 1);  // with room for OpenBLAS, as below
  factors.leftCols(side) = square;
  square.setIdentity();
  const ThreadScope alone(1);
  return LAPACKE_cgesv_work(LAPACK_COL_MAJOR, side, side, for_lapack(factors.data()), shape.stride,
                            pivots.data(), for_lapack(square.data()), shape.stride) == 0;
}

template <class T>
void Blas<T>::multiply(const In& a, As form_a, const In& b, As form_b, Out out, double scale, double keep) {
  if (out.size() == 0) return;
  const BlasShape of_a(a), of_b(b), of_out(out);
  const auto alpha = static_cast<T>(scale), beta = static_cast<T>(keep);
  const int inner = form_a == As::is ? of_a.cols : of_a.rows;
  const ThreadScope alone(1);
  if (of_out.cols == 1 && form_b == As::is && inner > 0) {
    // OpenBLAS 0.3.21's zgemv may read one element past the vector (its issue 4013), so it gets a longer
    // copy.
    Eigen::VectorX<T> padded;
    if (!is_real<T> && form_a == As::is) {
      padded.setZero(inner + 1);
      padded.head(inner) = b.col(0).head(inner);
    }
    const T* vector = padded.size() > 0 ? padded.data() : b.data();
    routine<T>(cblas_sgemv, cblas_dgemv, cblas_zgemv, cblas_cgemv)(
        by_columns, flag_of(form_a), of_a.rows, of_a.cols, scalar(alpha), a.data(), of_a.stride, vector, 1,
        scalar(beta), out.data(), 1);
    return;
  }
  routine<T>(cblas_sgemm, cblas_dgemm, cblas_zgemm, cblas_cgemm)(
      by_columns, flag_of(form_a), flag_of(form_b), of_out.rows, of_out.cols, inner, scalar(alpha), a.data(),
      of_a.stride, b.data(), of_b.stride, scalar(beta), out.data(), of_out.stride);
}

template <class T>
Dense<T> Blas<T>::product(const In& a, As form_a, const In& b, As form_b) {
  Dense<T> out =
      Dense<T>::Zero(form_a == As::is ? a.rows() : a.cols(), form_b == As::is ? b.cols() : b.rows());
  multiply(a, form_a, b, form_b, out);
  return out;
}

template <class T>
void Blas<T>::subtract_square(const In& a, Out hermitian) {
  if (a.size() == 0) return;
  if (is_worth_sharing(a.rows())) {
    // This split gives both threads as much work: a triangle of the side `head` is half of the whole.
    const auto head = static_cast<Eigen::Index>(static_cast<double>(a.rows()) / M_SQRT2),
               tail = a.rows() - head;
    return side_by_side(
        a.rows(), [&] { subtract_square(a.topRows(head), hermitian.topLeftCorner(head, head)); },
        [&] {
          multiply(a.bottomRows(tail), As::is, a.topRows(head), As::adjoint,
                   hermitian.bottomLeftCorner(tail, head), -1, 1);
          subtract_square(a.bottomRows(tail), hermitian.bottomRightCorner(tail, tail));
        });
  }
  const BlasShape of_a(a), of_out(hermitian);
  const ThreadScope alone(1);
  routine<T>(cblas_ssyrk, cblas_dsyrk, cblas_zherk)(by_columns, CblasLower, CblasNoTrans, of_a.rows,
                                                    of_a.cols, -1, a.data(), of_a.stride, 1, hermitian.data(),
                                                    of_out.stride);
}

template <class T>
bool Blas<T>::cholesky(Out hermitian) {
  if (hermitian.rows() > largest_whole) {
    const Eigen::Index head = head_of(hermitian.rows()), tail = hermitian.rows() - head;
    if (!cholesky(hermitian.topLeftCorner(head, head))) return false;
    solve_from_right(hermitian.topLeftCorner(head, head), hermitian.bottomLeftCorner(tail, head));
    subtract_square(hermitian.bottomLeftCorner(tail, head), hermitian.bottomRightCorner(tail, tail));
    return cholesky(hermitian.bottomRightCorner(tail, tail));
  }
  const BlasShape shape(hermitian);
  const ThreadScope alone(1);
  const lapack_int failure = routine<T>(LAPACKE_spotrf_work, LAPACKE_dpotrf_work, LAPACKE_zpotrf_work)(
      LAPACK_COL_MAJOR, 'L', shape.rows, for_lapack(hermitian.data()), shape.stride);
  return failure == 0 && hermitian.diagonal().allFinite();
}

template <class T>
Eigen::VectorX<typename Eigen::NumTraits<T>::Real> Blas<T>::diagonalise(Out hermitian) {
  const BlasShape shape(hermitian);
  Eigen::VectorX<typename Eigen::NumTraits<T>::Real> values(shape.rows);
  const ThreadScope alone(1);
  if (shape.rows > 0 && routine<T>(LAPACKE_ssyevd, LAPACKE_dsyevd, LAPACKE_zheevd)(
                            LAPACK_COL_MAJOR, 'V', 'L', shape.rows, for_lapack(hermitian.data()),
                            shape.stride, values.data()) != 0)
    throw std::runtime_error("an eigenvalue problem did not converge");
  return values;
}

template <class T>
void Blas<T>::invert_triangle(Out triangle) {
  if (triangle.rows() > largest_whole) {
    const Eigen::Index head = head_of(triangle.rows()), tail = triangle.rows() - head;
    auto first = triangle.topLeftCorner(head, head), last = triangle.bottomRightCorner(tail, tail);
    auto corner = triangle.bottomLeftCorner(tail, head);
    side_by_side(
        triangle.rows(), [&] { invert_triangle(first); }, [&] { invert_triangle(last); });
    side_by_side(
        triangle.rows(), [&] { multiply_by_triangle<T>(CblasRight, 1, first, corner.topRows(tail / 2)); },
        [&] { multiply_by_triangle<T>(CblasRight, 1, first, corner.bottomRows(tail - tail / 2)); });
    side_by_side(
        triangle.rows(), [&] { multiply_by_triangle<T>(CblasLeft, -1, last, corner.leftCols(head / 2)); },
        [&] { multiply_by_triangle<T>(CblasLeft, -1, last, corner.rightCols(head - head / 2)); });
    triangle.topRightCorner(head, tail).setZero();
    return;
  }
  const BlasShape shape(triangle);
  const ThreadScope alone(1);
  routine<T>(LAPACKE_strtri_work, LAPACKE_dtrtri_work, LAPACKE_ztrtri_work)(
      LAPACK_COL_MAJOR, 'L', 'N', shape.rows, for_lapack(triangle.data()), shape.stride);
  triangle.template triangularView<Eigen::StrictlyUpper>().setZero();
}

template <class T>
void Blas<T>::solve(const In& triangle, As form, Out b) {
  if (b.size() == 0) return;
  const BlasShape of_triangle(triangle), of_b(b);
  const T one = 1;
  const ThreadScope alone(1);
  if (of_b.cols == 1) {
    return routine<T>(cblas_strsv, cblas_dtrsv, cblas_ztrsv)(by_columns, CblasLower, flag_of(form),
                                                             CblasNonUnit, of_b.rows, triangle.data(),
                                                             of_triangle.stride, b.data(), 1);
  }
  routine<T>(cblas_strsm, cblas_dtrsm, cblas_ztrsm)(
      by_columns, CblasLeft, CblasLower, flag_of(form), CblasNonUnit, of_b.rows, of_b.cols, scalar(one),
      triangle.data(), of_triangle.stride, b.data(), of_b.stride);
}

template <class T>
void Blas<T>::solve_from_right(const In& triangle, Out b) {
  if (b.size() == 0) return;
  if (const Eigen::Index half = b.rows() / 2; is_worth_sharing(b.rows())) {
    return side_by_side(
        b.rows(), [&] { solve_from_right(triangle, b.topRows(half)); },
        [&] { solve_from_right(triangle, b.bottomRows(b.rows() - half)); });
  }
  if (triangle.rows() > largest_whole) {
    const Eigen::Index head = head_of(triangle.rows()), tail = triangle.rows() - head;
    solve_from_right(triangle.topLeftCorner(head, head), b.leftCols(head));
    multiply(b.leftCols(head), As::is, triangle.bottomLeftCorner(tail, head), As::adjoint, b.rightCols(tail),
             -1, 1);
    return solve_from_right(triangle.bottomRightCorner(tail, tail), b.rightCols(tail));
  }
  const BlasShape of_triangle(triangle), of_b(b);
  const T one = 1;
  const ThreadScope alone(1);
  routine<T>(cblas_strsm, cblas_dtrsm, cblas_ztrsm)(
      by_columns, CblasRight, CblasLower, CblasConjTrans, CblasNonUnit, of_b.rows, of_b.cols, scalar(one),
      triangle.data(), of_triangle.stride, b.data(), of_b.stride);
}

template Dense<float> large_zeros(Eigen::Index);
template Dense<double> large_zeros(Eigen::Index);
template struct Blas<float>;
template struct Blas<double>;
template struct Blas<Complex>;
template void ComplexFloatBlas::multiply(const In&, As, const In&, As, Out, double, double);
template Dense<ComplexFloat> ComplexFloatBlas::product(const In&, As, const In&, As);

}  // namespace sdpinn
