#include "recover/numerics/congruence.hpp"

#include <algorithm>
#include <array>

#include "recover/numerics/threads.hpp"

namespace sdpinn {
namespace {

// Multiplies the weight's half H by `count` columns of the Jacobian from `first`, and lays the product out in
// `out` as project_panel reads it. Returns the first row that it has filled: those before are zero.
template <class Real>
int fill_panel(const Congruence<Real>& term, const std::complex<Real>* values, int first, int count,
               Real* out) {
  const SparseColumns& jacobian = *term.jacobian;
  const HermitianHalf<Real>& half = *term.weight;
  int top_panel = half.panels();
  std::array<int, strip_length> ends{};
  for (int k = 0; k < count; ++k) {
    ends[k] = jacobian.starts[first + k];
    if (ends[k] < jacobian.starts[first + k + 1])
      top_panel = std::min(top_panel, jacobian.rows[ends[k]] / strip_length);
  }
  Eigen::Matrix<std::complex<Real>, strip_length, strip_length> square = decltype(square)::Zero();
  for (int index = top_panel; index < half.panels(); ++index) {
    for (int k = 0; k < count; ++k) {
      const int begin = jacobian.starts[first + k];
      while (ends[k] < jacobian.starts[first + k + 1] && jacobian.rows[ends[k]] < (index + 1) * strip_length)
        ++ends[k];
      combine_strips(half.panel(index).data(), strip_length, jacobian.rows.data() + begin, values + begin,
                     ends[k] - begin, &square(0, k));
    }
    for (int row = 0; row < strip_length; ++row) {
      Real* parts = out + 2 * (index * strip_length + row) * strip_length;
      for (int k = 0; k < strip_length; ++k) {
        parts[k] = square(row, k).real();
        parts[strip_length + k] = square(row, k).imag();
      }
    }
  }
  return top_panel * strip_length;
}

}  // namespace

Eigen::VectorXd SparseColumns::project(const Eigen::Ref<const Eigen::VectorXcd>& v) const {
  Eigen::VectorXd out = Eigen::VectorXd::Zero(count());
  for (int column = 0; column < count(); ++column) {
    for (int e = starts[column]; e < starts[column + 1]; ++e)
      out(column) += values[e].real() * v(rows[e]).real() + values[e].imag() * v(rows[e]).imag();
  }
  return out;
}

template <class Real>
void add_half_congruences(const std::vector<Congruence<Real>>& terms, Eigen::Ref<Dense<double>> sum) {
  const auto columns = static_cast<int>(sum.cols());
  std::vector<std::vector<std::complex<Real>>> values;
  for (const Congruence<Real>& term : terms)
    values.emplace_back(term.jacobian->values.begin(), term.jacobian->values.end());
  parallel_for((columns + strip_length - 1) / strip_length, [&](int task) {
    const int first = task * strip_length, count = std::min(strip_length, columns - first);
    using Sums = Eigen::Matrix<Real, Eigen::Dynamic, strip_length, Eigen::RowMajor>;
    Sums sums = Sums::Zero(columns, strip_length);
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const StripBuffer<Real> buffer(terms[k].weight->panels() * strip_length);
      auto* panel = reinterpret_cast<Real*>(buffer.strips(0, 0).data());
      const int top = fill_panel(terms[k], values[k].data(), first, count, panel);
      const SparseColumns& jacobian = *terms[k].jacobian;
      project_panel(jacobian.starts.data(), jacobian.rows.data(), values[k].data(), columns, top, panel,
                    sums.data());
    }
    sum.middleCols(first, count) += sums.leftCols(count).template cast<double>();
  });
}

template void add_half_congruences(const std::vector<Congruence<float>>&, Eigen::Ref<Dense<double>>);
template void add_half_congruences(const std::vector<Congruence<double>>&, Eigen::Ref<Dense<double>>);

}  // namespace sdpinn
