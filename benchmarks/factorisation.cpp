// The spectral fit's banded factorisation, beside this machine's complex GEMM rate. Both on one thread.
#include "benchmarks/support.hpp"
#include "recover/numerics/banded.hpp"

namespace sdpinn {
namespace {

constexpr double flops_per_product = 8;

void zgemm(benchmark::State& state) {
  constexpr int n = 512;
  const Dense<Complex> a = Dense<Complex>::Constant(n, n, Complex(0.5, 0.25));
  Dense<Complex> out = a;
  for ([[maybe_unused]] auto _ : state) ComplexBlas::multiply(a, As::is, a, As::is, out);
  state.counters["flops"] = Counter(flops_per_product * n * n * n, Counter::kIsIterationInvariantRate);
}

// Of one snapshot in a tile of 32 x 32 nodes.
void factorisation(benchmark::State& state) {
  constexpr int size = 900, width = 62;
  Banded matrix(size, width);
  for (int col = 0; col < size; ++col) {
    for (int row = col; row <= std::min(col + width, size - 1); ++row)
      matrix.lower(row, col) = row == col ? Complex(4 * width) : std::polar(1.0, 0.1 * row * col);
  }
  for ([[maybe_unused]] auto _ : state) {
    state.PauseTiming();
    Banded factors = matrix;
    state.ResumeTiming();
    if (!factors.factorise()) state.SkipWithError("the matrix is not positive definite");
  }
  state.counters["flops"] =
      Counter(flops_per_product * size * width * width / 2, Counter::kIsIterationInvariantRate);
}

BENCHMARK(zgemm)->Apply(timed<20>);
BENCHMARK(factorisation)->Apply(timed<500>);

}  // namespace
}  // namespace sdpinn
