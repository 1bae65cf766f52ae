#include "recover/spectral/solver/field.hpp"

namespace sdpinn::spectral {
namespace {

// The share by which the diagonal is raised. It is below the stencils' error, and above the rounding error.
constexpr double rounding_guard = 1e-14;

// The rows that a node enters, with its entries there.
struct Column {
  std::array<int, 9> rows{};
  std::array<Complex, 9> entries{};
  int count = 0;

  Column(const Lattice& lattice, const Taps& taps, int node) {
    lattice.rows_touching(node, [&](int row, int tap) {
      rows[count] = row;
      entries[count++] = taps(row, tap);
    });
  }
};

// The adjoint, padded with rows of zeros to a multiple of strip_length, which the vector kernels need.
Dense<Complex> as_strips(const Dense<Complex>& columns) {
  Dense<Complex> strips =
      Dense<Complex>::Zero((columns.cols() + strip_length - 1) / strip_length * strip_length, columns.rows());
  strips.topRows(columns.cols()) = columns.adjoint();
  return strips;
}

// At each node, the sum over the columns of the squares of the operator's adjoint on them.
Reals squares_of_adjoint(const Lattice& lattice, const Taps& taps, const Dense<Complex>& columns) {
  if (columns.cols() == 1) return apply_adjoint(lattice, taps, columns.col(0)).cwiseAbs2();
  const Dense<Complex> strips = as_strips(columns);
  Reals squares = Reals::Zero(lattice.nodes());
  Eigen::Vector<Complex, strip_length> strip;
  for (int node = 0; node < lattice.nodes(); ++node) {
    const Column column(lattice, taps, node);
    for (Eigen::Index first = 0; first < strips.rows(); first += strip_length) {
      combine_strips(&strips(first, 0), strips.rows(), column.rows.data(), column.entries.data(),
                     column.count, strip.data());
      squares(node) += strip.squaredNorm();
    }
  }
  return squares;
}

Banded covariance_of_residual(const Lattice& lattice, const FieldTask& task) {
  // Rows share a node if they are at most two apart along each axis.
  Banded covariance(lattice.rows(), 2 * (lattice.rows_along_y() + lattice.rim_y()));
  for (int node = 0; node < lattice.nodes(); ++node) {
    const Column column(lattice, task.equation.taps, node);
    for (int b = 0; b < column.count; ++b) {
      const Complex weighted = task.noise(node) * std::conj(column.entries[b]);
      Complex* below = &covariance.lower(column.rows[b], column.rows[b]);
      for (int a = b; a < column.count; ++a)
        below[column.rows[a] - column.rows[b]] += column.entries[a] * weighted;
    }
  }
  for (int row = 0; row < lattice.rows(); ++row)
    covariance.lower(row, row) =
        covariance.lower(row, row).real() * (1 + rounding_guard) + task.model_error(row);
  return covariance;
}

}  // namespace

Dense<Complex> apply_to_each(const Lattice& lattice, const Taps& taps, const Dense<Complex>& columns) {
  if (columns.cols() == 1) return apply(lattice, taps, columns.col(0));
  const Dense<Complex> in = as_strips(columns);
  const Taps conjugates = taps.conjugate();
  const std::array<int, 9> offsets = lattice.tap_offsets();
  Dense<Complex> out(in.rows(), lattice.rows());
  for (int row = 0; row < lattice.rows(); ++row) {
    for (Eigen::Index first = 0; first < in.rows(); first += strip_length) {
      combine_strips(&in(first, lattice.node_of(row)), in.rows(), offsets.data(), &conjugates(row, 0),
                     lattice.taps(), &out(first, row));
    }
  }
  return out.topRows(columns.cols()).adjoint();
}

// Adds task.others to the covariance as a term of low rank, by Woodbury's identity.
bool Field::absorb_others() {
  whitened_ = apply_to_each(lattice_, task.equation.taps, task.others);
  if (!whitened_.isZero(0)) factor_.whiten(whitened_);
  core_root_ = ComplexBlas::product(whitened_, As::adjoint, whitened_, As::is);
  core_root_.diagonal().array() += 1;
  if (!ComplexBlas::cholesky(core_root_)) return false;
  ComplexBlas::invert_triangle(core_root_);
  freedom_of_amplitudes = 1 - core_root_.colwise().squaredNorm().array();
  return true;
}

Dense<Complex> Field::absorbed() const {
  Dense<Complex> columns = ComplexBlas::product(whitened_, As::is, core_root_, As::adjoint);
  if (!columns.isZero(0)) factor_.unwhiten(columns);
  return columns;
}

std::optional<Field> Field::solve(const Lattice& lattice, FieldTask task) {
  Field field;
  field.lattice_ = lattice;
  field.factor_ = covariance_of_residual(lattice, task);
  const Frame residual = apply(lattice, task.equation.taps, task.data) + task.equation.offset;
  field.task = std::move(task);
  if (!field.factor_.factorise() || !field.absorb_others()) return std::nullopt;
  field.multipliers = residual;
  field.amplitudes = field.weigh(field.multipliers);
  field.misfit = residual.dot(field.multipliers).real();
  if (!std::isfinite(field.misfit)) return std::nullopt;
  field.weighted_misses = apply_adjoint(lattice, field.task.equation.taps, field.multipliers);
  field.other = ComplexBlas::product(field.task.others, As::is, field.amplitudes, As::is);
  field.u = field.task.data - field.other - field.task.noise.cwiseProduct(field.weighted_misses);
  return field;
}

Frame Field::response_to(const Frame& change) const {
  Frame residual = apply(lattice_, task.equation.taps, change);
  const Frame of_others = ComplexBlas::product(task.others, As::is, weigh(residual), As::is);
  return change - of_others - task.noise.cwiseProduct(apply_adjoint(lattice_, task.equation.taps, residual));
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): a Ref is a view, and is written through
Dense<Complex> Field::weigh(Eigen::Ref<Dense<Complex>> columns) const {
  factor_.whiten(columns);
  const Dense<Complex> projections = ComplexBlas::product(whitened_, As::adjoint, columns, As::is);
  Dense<Complex> taken = ComplexBlas::product(
      core_root_, As::adjoint, ComplexBlas::product(core_root_, As::is, projections, As::is), As::is);
  ComplexBlas::multiply(whitened_, As::is, taken, As::is, columns, -1, 1);
  factor_.unwhiten(columns);
  return taken;
}

Precisions Field::precisions() const {
  Banded inverse = factor_.inverse_in_band();
  const Dense<Complex> less = absorbed();
  Precisions result{-less.rowwise().squaredNorm(), -squares_of_adjoint(lattice_, task.equation.taps, less)};
  for (int row = 0; row < lattice_.rows(); ++row) {
    result.of_rows(row) += inverse.lower(row, row).real();
    result.condition =
        std::max(result.condition, inverse.lower(row, row).real() * factor_.lower(row, row).real());
  }
  for (int node = 0; node < lattice_.nodes(); ++node) {
    const Column column(lattice_, task.equation.taps, node);
    for (int b = 0; b < column.count; ++b) {
      const Complex* below = &inverse.lower(column.rows[b], column.rows[b]);
      Complex sum = std::conj(column.entries[b]) * below[0].real() / 2.0;
      for (int a = b + 1; a < column.count; ++a)
        sum += std::conj(column.entries[a]) * below[column.rows[a] - column.rows[b]];
      result.of_nodes(node) += 2 * (sum * column.entries[b]).real();
    }
  }
  return {result.of_rows.cwiseMax(0), result.of_nodes.cwiseMax(0), result.condition};
}

}  // namespace sdpinn::spectral
