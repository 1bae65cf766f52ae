// A vector that starts on a cache line, as SIMD loops and FFTW want it.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace sdpinn {

template <class T>
struct CacheAligned {
  using value_type = T;
  static constexpr std::align_val_t alignment{64};
  T* allocate(std::size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), alignment)); }
  void deallocate(T* items, std::size_t /*count*/) { ::operator delete(items, alignment); }
  bool operator==(const CacheAligned&) const = default;
};

template <class T>
using AlignedVector = std::vector<T, CacheAligned<T>>;

}  // namespace sdpinn
