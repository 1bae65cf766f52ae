#include <sys/mman.h>
#include <unistd.h>
#include <catch2/catch.hpp>

#include "common/numerics/random.hpp"
#include "recover/numerics/banded.hpp"
#include "recover/numerics/congruence.hpp"
#include "tests/simd_targets.hpp"

namespace sdpinn::test {
namespace {

Dense<Complex> random_matrix(int rows, int cols, Random& random) {
  Dense<Complex> matrix(rows, cols);
  for (Complex& entry : matrix.reshaped()) entry = {random.normal(), random.normal()};
  return matrix;
}

Dense<Complex> times(const Dense<Complex>& a, const Dense<Complex>& b, As form_of_a = As::is) {
  return ComplexBlas::product(a, form_of_a, b, As::is);
}

template <class Real>
Dense<Complex> whole_of(const HermitianHalf<Real>& half) {
  Dense<Complex> h = Dense<Complex>::Zero(half.size(), half.size());
  for (int row = 0; row < half.size(); ++row) {
    const Strips<Real> panel = half.panel(row / strip_length);
    for (int col = 0; col < std::min<int>(panel.cols(), half.size()); ++col)
      h(row, col) = panel(row % strip_length, col);
  }
  return h + h.adjoint();
}

// Its diagonal outweighs the rest, so it is positive definite.
struct RandomBand {
  RandomBand(int size, int width, Random& random)
      : dense(random_matrix(size, size, random)), banded(size, width) {
    for (int col = 0; col < size; ++col) {
      dense(col, col) = 6.0 * width + 1;
      for (int row = col; row < size; ++row) {
        if (row > col + width) dense(row, col) = 0;
        if (row <= col + width) banded.lower(row, col) = dense(row, col);
        dense(col, row) = std::conj(dense(row, col));
      }
    }
  }

  Dense<Complex> dense;
  Banded banded;
};

}  // namespace

TEST_CASE("a banded matrix's solves and inverses undo it, at any size and width") {
  on_each_simd_target([] {
    Random random(1);
    for (const auto& [size, width] : {std::pair(1, 2), {5, 2}, {33, 1}, {37, 12}, {70, 41}, {20, 30}}) {
      CAPTURE(size, width);
      auto [dense, banded] = RandomBand(size, width, random);
      REQUIRE(banded.factorise());
      for (const int columns : {1, 3, 19}) {
        const Dense<Complex> right = random_matrix(size, columns, random);
        Dense<Complex> solution = right;
        banded.solve(solution);
        CHECK((times(dense, solution) - right).norm() < 1e-12 * right.norm());
        Dense<Complex> in_halves = right;
        banded.whiten(in_halves);
        CHECK(in_halves.squaredNorm() == Approx(times(right, solution, As::adjoint).trace().real()));
        banded.unwhiten(in_halves);
        CHECK((in_halves - solution).norm() < 1e-12 * solution.norm());
      }
      Dense<Complex> inverse = Dense<Complex>::Identity(size, size);
      banded.solve(inverse);
      const Banded in_band = banded.inverse_in_band();
      double error = 0;
      for (int col = 0; col < size; ++col) {
        for (int row = col; row < std::min(col + width + 1, size); ++row)
          error += std::abs(in_band.lower(row, col) - inverse(row, col));
      }
      CHECK(error < 1e-12);
      const Dense<Complex> less = random_matrix(size, 3, random);
      HermitianHalf<double> half(size);
      banded.invert(less, half);
      CHECK((whole_of(half) + times(less, less.adjoint()) - inverse).norm() < 1e-11);
      HermitianHalf<float> rounded(size);
      banded.invert(less, rounded);
      CHECK((whole_of(rounded) - whole_of(half)).norm() < 1e-6 * whole_of(half).norm());
    }
  });
}

TEST_CASE("a matrix that is not positive definite is not factorised") {
  Banded matrix(2, 1);
  matrix.lower(0, 0) = matrix.lower(1, 1) = 1;
  matrix.lower(1, 0) = {0, 2};
  CHECK_FALSE(matrix.factorise());
}

TEMPLATE_TEST_CASE("a congruence with a sparse Jacobian equals the dense product", "", float, double) {
  on_each_simd_target([] {
    constexpr int rows = 45, cols = 29;
    Random random(2);
    Banded banded = RandomBand(rows, 7, random).banded;
    REQUIRE(banded.factorise());
    HermitianHalf<TestType> weight(rows);
    banded.invert(Dense<Complex>(rows, 0), weight);
    Dense<Complex> dense = random_matrix(rows, cols, random);
    SparseColumns jacobian;
    for (int col = 0; col < cols; ++col) {
      for (int row = 0; row < rows; ++row) {
        if (col == 3 || random.uniform() < 0.85) dense(row, col) = 0;
        if (dense(row, col) != 0.0) jacobian.add(row, dense(row, col));
      }
      jacobian.end_column();
    }
    Dense<double> half = Dense<double>::Zero(cols, cols);
    add_half_congruences<TestType>({{&jacobian, &weight}, {&jacobian, &weight}}, half);
    const Dense<double> expected = 2 * times(dense, times(whole_of(weight), dense), As::adjoint).real();
    CHECK((half + half.transpose() - expected).norm() <
          100 * std::numeric_limits<TestType>::epsilon() * expected.norm());
  });
}

TEST_CASE("a product reads nothing past the end of a vector") {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  void* pages = mmap(nullptr, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  REQUIRE(pages != MAP_FAILED);
  const std::size_t per_page = page / sizeof(Complex);
  Complex* forbidden = static_cast<Complex*>(pages) + per_page;
  REQUIRE(mprotect(forbidden, page, PROT_NONE) == 0);
  for (int rows = 1; rows <= 8; ++rows) {
    for (int length = 1; length <= 8; ++length) {
      Eigen::Map<Dense<Complex>> vector(forbidden - length, length, 1);
      vector.setOnes();
      const Dense<Complex> matrix = Dense<Complex>::Constant(rows, length, Complex(1, 2));
      CHECK(ComplexBlas::product(matrix, As::is, vector, As::is)(rows - 1, 0) == Complex(length, 2 * length));
    }
  }
  munmap(pages, 2 * page);
}

}  // namespace sdpinn::test
