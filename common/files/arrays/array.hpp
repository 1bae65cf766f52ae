// Arrays of any rank as files hold them, and the limit on their size.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace sdpinn {

using Shape = std::vector<std::size_t>;

// Row-major.
template <class T>
struct Array {
  Shape shape;
  std::vector<T> values;
};

constexpr std::size_t max_array_values = 1'000'000'000;

// The memory that may be used, in bytes: the machine's, or less under a container, a batch job or ulimit.
double memory_limit();

// The number of values. Throws InputError, which begins with `what`, if it is above the limit.
std::size_t checked_count(const Shape& shape, const std::string& what);
// As checked_count, but it also throws if reading the values would not fit in memory.
std::size_t checked_size(const Shape& shape, const std::string& what, bool is_complex = false);

// "30 x 30 x 198"
std::string to_text(const Shape& shape);

Shape strides_of(const Shape& shape);
// A strided copy, in row-major order: result[i, j, ...] = values[first + i strides[0] + j strides[1] + ...].
std::vector<double> gathered(const std::vector<double>& values, std::size_t first, const Shape& shape,
                             const Shape& strides);

// Axis k of the result is axis order[k] of `array`.
Array<double> transposed(Array<double> array, const std::vector<std::size_t>& order);
Array<double> from_column_major(const Shape& shape, std::vector<double> values);

// Along one axis: `count` indices, from `first` in steps of `step`.
struct Slice {
  std::size_t first = 0, count = 0;
  std::ptrdiff_t step = 1;

  std::size_t at(std::size_t i) const { return first + i * step; }
  bool operator==(const Slice&) const = default;
};
using Slices = std::vector<Slice>;

Slices whole(const Shape& shape);
Shape counts_of(const Slices& slices);
std::vector<double> sliced(Array<double> array, const Slices& slices);

}  // namespace sdpinn
