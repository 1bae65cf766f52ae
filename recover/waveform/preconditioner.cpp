#include "recover/waveform/preconditioner.hpp"

#include <limits>

#include "recover/waveform/kernels.hpp"

namespace sdpinn {
namespace {

Eigen::Index whole_chunks(Eigen::Index count) { return (count + gram_chunk - 1) / gram_chunk * gram_chunk; }

}  // namespace

Preconditioner::Preconditioner(const Matrix& root) : size_(root.rows()), weights_(whole_chunks(size_)) {
  const Eigen::Index chunks = whole_chunks(size_) / gram_chunk;
  entries_.resize(chunks * (chunks + 1) / 2 * gram_chunk * gram_chunk);
  std::int16_t* next = entries_.data();
  for (Eigen::Index first = 0; first < size_; first += gram_rows) {
    const Eigen::Index length = whole_chunks(first + 1);
    for (Eigen::Index row = first; row < std::min<Eigen::Index>(first + gram_rows, size_); ++row) {
      const float unit =
          root.row(row).head(row + 1).cwiseAbs().maxCoeff() / std::numeric_limits<std::int16_t>::max();
      weights_[row] = unit * unit;
      pack_row(root.row(row).data(), row + 1, unit > 0 ? 1 / unit : 0, next + (row - first) * length);
    }
    next += gram_rows * length;
  }
}

void Preconditioner::apply(const float* in, float* out) const {
  Vector padded = Vector::Zero(2 * whole_chunks(size_));
  std::copy_n(in, size_, padded.data());
  float* sums = padded.data() + whole_chunks(size_);
  apply_gram(entries_.data(), weights_.data(), size_, padded.data(), sums);
  std::copy_n(sums, size_, out);
}

}  // namespace sdpinn
