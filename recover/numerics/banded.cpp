#include "recover/numerics/banded.hpp"

#include <vector>

namespace sdpinn {

bool Banded::factorise() {
  const std::ptrdiff_t along_row = entries_.rows() - 1;
  std::vector<Complex> weights(width_ + 1);
  std::vector<double> pivots(size());
  for (int col = 0; col < size(); ++col) {
    const int first = std::max(col - width_, 0);
    for (int k = first; k < col; ++k) weights[k - first] = std::conj(lower(col, k)) * pivots[k];
    for (int row = col; row <= col + reach(col); row += strip_length) {
      const int from = std::max(row - width_, 0);
      subtract_strips(&lower(row, from), along_row, &weights[from - first], col - from, &lower(row, col));
    }
    const double pivot = pivots[col] = lower(col, col).real();
    if (!(pivot > 0 && std::isfinite(pivot))) return false;
    Eigen::Map<Eigen::VectorXd>(reinterpret_cast<double*>(&lower(col, col) + 1), 2 * reach(col)) *= 1 / pivot;
  }
  return true;
}

double Banded::scale_at(int row, Sweeps sweeps) const {
  const double pivot = lower(row, row).real();
  return 1 / (sweeps == Sweeps::both ? pivot : std::sqrt(pivot));
}

void Banded::substitute_one(Eigen::Ref<Eigen::VectorXcd> column, Sweeps sweeps) const {
  Eigen::VectorXcd x = Eigen::VectorXcd::Zero(size() + width_ + strip_length);
  x.head(size()) = column;
  for (int top = 0; top < size() && sweeps != Sweeps::backward; top += strip_length) {
    const int from = std::max(top - width_, 0), end = std::min(top + strip_length, size());
    subtract_strips(&lower(top, from), entries_.rows() - 1, &x(from), top - from, &x(top));
    for (int col = top; col < end; ++col) {
      const int count = std::min(end - col - 1, width_);
      x.segment(col + 1, count) -= x(col) * entries_.col(col).segment(1, count);
    }
  }
  for (int row = 0; row < size(); ++row) x(row) *= scale_at(row, sweeps);
  for (int col = size() - 1; col >= 0 && sweeps != Sweeps::forward; --col)
    x(col) -= dot_product(&lower(col, col) + 1, &x(col + 1), width_);
  column = x.head(size());
}

template <class Real>
void Banded::substitute_back(const Dense<std::complex<Real>>& entries, Strips<Real> x, int end) const {
  for (int col = end - 1; col >= 0; --col)
    subtract_strips(&x(0, col) + strip_length, strip_length, &entries(1, col), reach(col), &x(0, col));
}

void Banded::substitute(Eigen::Ref<Dense<Complex>>& columns, Sweeps sweeps) const {
  if (columns.cols() == 1) return substitute_one(columns.col(0), sweeps);
  const StripBuffer<double> buffer(size());
  Strips<double> x = buffer.strips(0, size());
  // Gathered once for all strips.
  Dense<Complex> rows(width_ + 1, sweeps == Sweeps::backward ? 0 : size());
  for (int row = 0; row < rows.cols(); ++row) {
    const int from = std::max(row - width_, 0);
    for (int k = from; k < row; ++k) rows(k - from, row) = std::conj(lower(row, k));
  }
  for (Eigen::Index first = 0; first < columns.cols(); first += strip_length) {
    auto part = columns.middleCols(first, std::min<Eigen::Index>(strip_length, columns.cols() - first));
    x.bottomRows(strip_length - part.cols()).setZero();
    x.topRows(part.cols()) = part.adjoint();
    for (int row = 0; row < rows.cols(); ++row) {
      const int from = std::max(row - width_, 0);
      subtract_strips(&x(0, from), strip_length, &rows(0, row), row - from, &x(0, row));
    }
    for (int row = 0; row < size(); ++row) x.col(row) *= scale_at(row, sweeps);
    if (sweeps != Sweeps::forward) substitute_back(entries_, x, size());
    part = x.topRows(part.cols()).adjoint();
  }
}

Banded Banded::inverse_in_band() const {
  // Both triangles of the columns that are still needed. Entry (row, col) is at (width + row - col, col).
  const int room = 4 * (width_ + 1);
  Dense<Complex> recent = Dense<Complex>::Zero(2 * width_ + strip_length + 1, room);
  Banded inverse(size(), width_);
  Eigen::VectorXcd column(width_ + strip_length);
  for (int col = size() - 1, at = room - 1; col >= 0; --col, --at) {
    if (at < 0) {
      at = room - width_ - 1;
      recent.rightCols(width_) = recent.leftCols(width_);
    }
    const int count = reach(col);
    column.setZero();
    for (int row = 0; row < count; row += strip_length)
      subtract_strips(&recent(width_ + row, at + 1), recent.rows() - 1, &lower(col, col) + 1, count,
                      &column(row));
    const double diagonal =
        1 / lower(col, col).real() - dot_product(&lower(col, col) + 1, column.data(), width_).real();
    inverse.entries_.col(col).head(count + 1) << diagonal, column.head(count);
    recent.col(at).segment(width_, count + 1) = inverse.entries_.col(col).head(count + 1);
    for (int k = 1; k <= count; ++k) recent(width_ - k, at + k) = std::conj(column(k - 1));
  }
  return inverse;
}

template <class Real>
void Banded::invert(const Dense<Complex>& less, HermitianHalf<Real>& half) const {
  using Number = std::complex<Real>;
  // Each panel starts from its entries near the diagonal, which needs a band of at least a strip.
  if (width_ < strip_length) {
    Banded wider(size(), strip_length);
    wider.entries_.topRows(entries_.rows()) = entries_;
    return wider.invert(less, half);
  }
  const Banded near = inverse_in_band();
  const Dense<Number> entries = entries_.cast<Number>(), less_adjoint = less.adjoint().cast<Number>();
  const StripBuffer<Real> work(size() + strip_length), less_buffer(less.cols());
  for (int index = 0; index < half.panels(); ++index) {
    const int top = index * strip_length, height = std::min(strip_length, size() - top);
    Strips<Real> x = work.strips(0, std::min(top + width_, size() + strip_length));
    std::fill_n(reinterpret_cast<Real*>(x.data()), 2 * x.size(), 0);
    for (int col = top; col < std::min(top + width_, size()); ++col) {
      for (int row = top; row < top + height; ++row)
        x(row - top, col) =
            static_cast<Number>(row >= col ? near.lower(row, col) : std::conj(near.lower(col, row)));
    }
    substitute_back(entries, x, top);
    Strips<Real> own = less_buffer.strips(0, less.cols());
    own.setZero();
    own.topRows(height) = less.middleRows(top, height).cast<Number>();
    for (int col = 0; col < top + height && less.cols() > 0; ++col)
      subtract_strips(own.data(), strip_length, &less_adjoint(0, col), static_cast<int>(less.cols()),
                      &x(0, col));
    x.middleCols(top, strip_length) *= Real{0.5};
    std::copy_n(x.data(), (top + strip_length) * strip_length, half.panel(index).data());
  }
}

template void Banded::invert(const Dense<Complex>&, HermitianHalf<float>&) const;
template void Banded::invert(const Dense<Complex>&, HermitianHalf<double>&) const;

}  // namespace sdpinn
