#include "common/files/array.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <numeric>

#include "sdpinn/data.hpp"

namespace sdpinn {

std::size_t checked_size(const Shape& shape, const std::string& what) {
  if (std::find(shape.begin(), shape.end(), 0) != shape.end()) return 0;
  // In floating point, since a declared shape can overflow any integer.
  const double count = std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies<double>());
  if (count > max_array_values) {
    throw InputError(
        fmt::format("{} is too large: its shape {} is above the limit of {} values; save a part of it", what,
                    to_text(shape), max_array_values));
  }
  // Reordering the axes takes a second copy.
  const double needed = 2 * count * sizeof(double);
  const double memory =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (memory > 0 && needed > memory) {
    throw InputError(
        fmt::format("{} is too large: reading {} values takes {:.1f} GB, and this machine has {:.1f}", what,
                    to_text(shape), needed / 1e9, memory / 1e9));
  }
  return static_cast<std::size_t>(count);
}

std::string to_text(const Shape& shape) {
  return shape.empty() ? "1" : fmt::format("{}", fmt::join(shape, " x "));
}

Array<double> transposed(Array<double> array, const std::vector<std::size_t>& order) {
  if (std::is_sorted(order.begin(), order.end())) return array;
  const std::size_t rank = order.size();
  Shape source_strides(rank, 1), strides(rank), index(rank, 0);
  for (std::size_t k = rank - 1; k > 0; --k) source_strides[k - 1] = source_strides[k] * array.shape[k];
  Array<double> result{Shape(rank), std::vector<double>(array.values.size())};
  for (std::size_t k = 0; k < rank; ++k) {
    result.shape[k] = array.shape[order[k]];
    strides[k] = source_strides[order[k]];
  }
  std::size_t source = 0;
  for (double& value : result.values) {
    value = array.values[source];
    for (std::size_t k = rank; k-- > 0;) {
      source += strides[k];
      if (++index[k] < result.shape[k]) break;
      source -= strides[k] * index[k];
      index[k] = 0;
    }
  }
  return result;
}

Array<double> from_column_major(const Shape& shape, std::vector<double> values) {
  std::vector<std::size_t> order(shape.size());
  std::iota(order.rbegin(), order.rend(), 0);
  return transposed({Shape(shape.rbegin(), shape.rend()), std::move(values)}, order);
}

}  // namespace sdpinn
