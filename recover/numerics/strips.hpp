// Matrices laid out for the strip kernels.
#pragma once

#include <hwy/aligned_allocator.h>

#include "recover/numerics/dense.hpp"
#include "recover/numerics/strip_kernels.hpp"

namespace sdpinn {

// One strip a column.
template <class Real>
using Strips = Eigen::Map<Eigen::Matrix<std::complex<Real>, strip_length, Eigen::Dynamic>>;

// Room for strips that begin on a cache line. Their values are not set.
template <class Real>
class StripBuffer {
 public:
  explicit StripBuffer(std::ptrdiff_t count = 0)
      : parts_(hwy::AllocateAligned<Real>(2 * strip_length * (count + 1))) {
    if (!parts_) throw std::bad_alloc();
  }
  Strips<Real> strips(std::ptrdiff_t first, std::ptrdiff_t count) const {
    return {reinterpret_cast<std::complex<Real>*>(parts_.get()) + first * strip_length, strip_length, count};
  }

 private:
  hwy::AlignedFreeUniquePtr<Real[]> parts_;
};

// A Hermitian matrix as H + adjoint(H). H is kept in panels of strip_length rows, each up to the end of its
// square on the diagonal; beyond that it is zero.
template <class Real>
class HermitianHalf {
 public:
  explicit HermitianHalf(int size = 0) : size_(size), buffer_(first_strip(panels())) {}

  int size() const { return size_; }
  int panels() const { return (size_ + strip_length - 1) / strip_length; }
  Strips<Real> panel(int index) const {
    return buffer_.strips(first_strip(index), (index + 1) * strip_length);
  }

 private:
  static std::ptrdiff_t first_strip(std::ptrdiff_t panel) { return panel * (panel + 1) / 2 * strip_length; }

  int size_;
  StripBuffer<Real> buffer_;
};

}  // namespace sdpinn
