#include "recover/spectral/open/block_lu.hpp"

#include "recover/numerics/strip_kernels.hpp"
#include "recover/slices/no_fit.hpp"

namespace sdpinn::spectral {

BlockLu::BlockLu(const Lattice& lattice, const Taps& taps)
    : lines_(lattice.nx - 2),
      width_(lattice.rows_along_y()),
      diagonals_(Dense<ComplexFloat>::Zero(lattice.rows(), 9)) {
  for (int tap = 0; tap < lattice.taps(); ++tap)
    diagonals_.col(3 * (lattice.tap_x(tap) + 1) + lattice.tap_y(tap) + 1) =
        taps.col(tap).cast<ComplexFloat>();
  for (int line = 0; line < lines_; ++line) {
    Dense<ComplexFloat> schur = Dense<ComplexFloat>::Zero(width_, width_);
    schur.diagonal() = coupling(line, own).col(1);
    if (width_ > 1) {
      schur.diagonal(-1) = coupling(line, own).col(0).tail(width_ - 1);
      schur.diagonal(1) = coupling(line, own).col(2).head(width_ - 1);
    }
    if (line > 0) {
      Dense<ComplexFloat> passed = Dense<ComplexFloat>::Zero(width_, width_);
      subtract_from_right(line - 1, after, -inverses_.back(), passed);
      subtract_from_left(line, before, passed, schur);
    }
    if (!invert(schur) || !schur.allFinite()) throw NoFit(Obstacle::diverged);
    inverses_.push_back(std::move(schur));
  }
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): a Ref is a view, and is written through
void BlockLu::subtract_from_left(int line, Side side, const ConstBlock& x, Block out) const {
  const auto entries = coupling(line, side);
  const int inner = width_ - 1;
  for (Eigen::Index k = 0; k < x.cols(); ++k) {
    out.col(k) -= entries.col(1).cwiseProduct(x.col(k));
    out.col(k).tail(inner) -= entries.col(0).tail(inner).cwiseProduct(x.col(k).head(inner));
    out.col(k).head(inner) -= entries.col(2).head(inner).cwiseProduct(x.col(k).tail(inner));
  }
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): likewise
void BlockLu::subtract_from_right(int line, Side side, const ConstBlock& x, Block out) const {
  const auto entries = coupling(line, side);
  const Eigen::Index rest = x.rows() % strip_length;
  for (int y = 0; y < width_; ++y) {
    const int first = std::max(y - 1, 0), count = std::min(y + 2, width_) - first;
    std::array<ComplexFloat, 3> weights;
    for (int k = 0; k < count; ++k) weights[k] = entries(first + k, y - first - k + 1);
    for (Eigen::Index top = 0; top < x.rows() - rest; top += strip_length)
      subtract_strips(x.col(first).data() + top, x.outerStride(), weights.data(), count, &out(top, y));
    for (int k = 0; k < count && rest > 0; ++k)
      out.col(y).tail(rest) -= weights[k] * x.col(first + k).tail(rest);
  }
}

void BlockLu::solve(Dense<ComplexFloat>& x) const {
  const auto part = [&](int line) { return x.middleRows(line * width_, width_); };
  Dense<ComplexFloat> work;
  for (int line = 0; line < lines_; ++line) {
    work = part(line);
    if (line > 0) subtract_from_left(line, before, part(line - 1), work);
    ComplexFloatBlas::multiply(inverses_[line], As::is, work, As::is, part(line));
  }
  for (int line = lines_ - 2; line >= 0; --line) {
    work.setZero();
    subtract_from_left(line, after, part(line + 1), work);
    ComplexFloatBlas::multiply(inverses_[line], As::is, work, As::is, part(line), 1, 1);
  }
}

void BlockLu::solve_from_right(Dense<ComplexFloat>& x) const {
  const auto part = [&](int line) { return x.middleCols(line * width_, width_); };
  Dense<ComplexFloat> work;
  for (int line = 0; line < lines_; ++line) {
    work = part(line);
    if (line > 0) subtract_from_right(line - 1, after, part(line - 1), work);
    ComplexFloatBlas::multiply(work, As::is, inverses_[line], As::is, part(line));
  }
  for (int line = lines_ - 2; line >= 0; --line) {
    work.setZero();
    subtract_from_right(line + 1, before, part(line + 1), work);
    ComplexFloatBlas::multiply(work, As::is, inverses_[line], As::is, part(line), 1, 1);
  }
}

}  // namespace sdpinn::spectral
