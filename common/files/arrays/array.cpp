#include "common/files/arrays/array.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <sys/resource.h>
#include <algorithm>
#include <fstream>
#include <numeric>

#include "common/wording.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

double memory_limit() {
  double limit = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit own{}; getrlimit(resource, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
      limit = std::min(limit, static_cast<double>(own.rlim_cur));
  }
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_unified = line.starts_with("0::");
    if (!is_unified && line.find(":memory:") == std::string::npos) continue;
    for (std::string group = line.substr(line.find(':', line.find(':') + 1) + 1) + "/"; !group.empty();) {
      group.erase(std::min(group.rfind('/'), group.size() - 1));
      std::ifstream file(is_unified ? "/sys/fs/cgroup" + group + "/memory.max"
                                    : "/sys/fs/cgroup/memory" + group + "/memory.limit_in_bytes");
      if (double bytes = 0; file >> bytes) limit = std::min(limit, bytes);
    }
  }
  return limit;
}

std::vector<double> gathered(const std::vector<double>& values, std::size_t first, const Shape& shape,
                             const Shape& strides) {
  std::vector<double> result(std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies()));
  Shape index(shape.size(), 0);
  std::size_t source = first;
  for (double& value : result) {
    value = values[source];
    for (std::size_t k = shape.size(); k-- > 0;) {
      source += strides[k];
      if (++index[k] < shape[k]) break;
      source -= strides[k] * index[k];
      index[k] = 0;
    }
  }
  return result;
}

Shape strides_of(const Shape& shape) {
  Shape strides(shape.size(), 1);
  for (std::size_t k = shape.size(); k-- > 1;) strides[k - 1] = strides[k] * shape[k];
  return strides;
}

std::size_t checked_count(const Shape& shape, const std::string& what) {
  if (std::find(shape.begin(), shape.end(), 0) != shape.end()) return 0;
  // In floating point, since a declared shape can overflow any integer.
  const double count = std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies<double>());
  if (count > max_array_values) {
    throw InputError(
        fmt::format("{} is too large: its shape {} is above the limit of {} values; save a part of it", what,
                    to_text(shape), max_array_values));
  }
  return static_cast<std::size_t>(count);
}

std::size_t checked_size(const Shape& shape, const std::string& what, bool is_complex) {
  const std::size_t count = checked_count(shape, what);
  // Reading holds three copies: the file's bytes, the decoded numbers, and their transpose. Complex arrays
  // are loaded one part at a time, and need five.
  const double needed = (is_complex ? 5.0 : 3.0) * static_cast<double>(count) * sizeof(double);
  static const double memory = memory_limit();
  if (memory > 0 && needed > memory) {
    throw InputError(
        fmt::format("{} is too large: reading {} values takes {:.1f} GB, and {:.1f} may be used here; save a "
                    "part of it, or read a part of an HDF5, NetCDF or .npy file with {}",
                    what, to_text(shape), needed / 1e9, memory / 1e9, flag("var", "'NAME[...]'")));
  }
  return count;
}

std::string to_text(const Shape& shape) {
  return shape.empty() ? "1" : fmt::format("{}", fmt::join(shape, " x "));
}

Array<double> transposed(Array<double> array, const std::vector<std::size_t>& order) {
  if (std::is_sorted(order.begin(), order.end())) return array;
  const Shape source_strides = strides_of(array.shape);
  Shape shape, strides;
  for (const std::size_t axis : order) {
    shape.push_back(array.shape[axis]);
    strides.push_back(source_strides[axis]);
  }
  return {shape, gathered(array.values, 0, shape, strides)};
}

Slices whole(const Shape& shape) {
  Slices slices;
  for (const std::size_t length : shape) slices.push_back({0, length});
  return slices;
}

Shape counts_of(const Slices& slices) {
  Shape counts;
  for (const Slice& slice : slices) counts.push_back(slice.count);
  return counts;
}

std::vector<double> sliced(Array<double> array, const Slices& slices) {
  if (slices == whole(array.shape)) return std::move(array.values);
  Shape strides = strides_of(array.shape);
  std::size_t first = 0;
  for (std::size_t k = 0; k < slices.size(); ++k) {
    first += slices[k].first * strides[k];
    strides[k] *= slices[k].step;
  }
  return gathered(array.values, first, counts_of(slices), strides);
}

Array<double> from_column_major(const Shape& shape, std::vector<double> values) {
  std::vector<std::size_t> order(shape.size());
  std::iota(order.rbegin(), order.rend(), 0);
  return transposed({Shape(shape.rbegin(), shape.rend()), std::move(values)}, order);
}

}  // namespace sdpinn
