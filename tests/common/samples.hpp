// Fields and files for the tests of common.
#pragma once

#include <catch2/catch.hpp>
#include <cmath>
#include <functional>
#include <numbers>

#include "common/files/formats/hdf5_file.hpp"
#include "common/numerics/random.hpp"
#include "sdpinn/files.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {

using Catch::Contains;
constexpr double two_pi = 2 * std::numbers::pi;
constexpr double missing = std::numeric_limits<double>::quiet_NaN();

inline std::filesystem::path fixture(const std::string& name) {
  return std::filesystem::path(SDPINN_SOURCE_DIR) / "tests" / "common" / "fixtures" / name;
}

inline Observation sampled(const Grid& grid, const std::function<double(double, double, double)>& field) {
  Observation observation;
  observation.grid = grid;
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y) {
      for (int t = 0; t < grid.nt; ++t) observation.u.push_back(field(x * grid.dx, y * grid.dy, t * grid.dt));
    }
  }
  return observation;
}

// The field in the fixtures.
inline Observation fixture_field() {
  return sampled({4, 3, 9, 0.5, 0.25, 0.125}, [](double x, double y, double t) {
    return std::fmod(14 * x + 52 * y + 192 * t * t + 64 * x * y * t, 101);
  });
}

inline void add_noise(Observation& observation, double sd, std::uint64_t seed = 1) {
  Random random(seed);
  for (double& value : observation.u) value += sd * random.normal();
}

inline bool same_values(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](double p, double q) { return p == q || (std::isnan(p) && std::isnan(q)); });
}

// The message of the InputError that `work` has to throw.
inline std::string refusal(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

inline std::string refusal(const std::filesystem::path& path, const ReadOptions& options = {}) {
  return refusal([&] { read_dataset(path, options); });
}

inline ReadOptions with_spacings(double dx, double dy, double dt, const std::string& axes = "") {
  ReadOptions options;
  options.dx = dx;
  options.dy = dy;
  options.dt = dt;
  options.axes = axes;
  return options;
}

inline void write_arrays(const std::filesystem::path& path,
                         const std::map<std::string, Array<double>>& arrays) {
  Hdf5File file = Hdf5File::create(path);
  for (const auto& [name, array] : arrays) file.write(name, array.values, array.shape);
}

inline std::string npy_bytes(const std::string& type, const std::string& shape, const std::string& data) {
  const std::string header =
      "{'descr': '" + type + "', 'fortran_order': False, 'shape': (" + shape + "), }\n";
  return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header + data;
}

inline std::string utf16(const std::string& ascii, bool big_endian) {
  std::string bytes;
  for (const char letter : ascii) bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return bytes;
}

}  // namespace sdpinn::test
