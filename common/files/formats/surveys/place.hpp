// A sensor's place in space.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

namespace sdpinn {

struct Place {
  double x = 0, y = 0, z = 0;

  double operator[](std::size_t axis) const { return std::array{x, y, z}[axis]; }
  auto operator<=>(const Place&) const = default;
};

inline Place operator+(const Place& a, const Place& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Place operator-(const Place& a, const Place& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Place operator*(double factor, const Place& a) { return {factor * a.x, factor * a.y, factor * a.z}; }
inline double dot(const Place& a, const Place& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double norm(const Place& a) { return std::sqrt(dot(a, a)); }

inline Place cross(const Place& a, const Place& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

// The unit vector along `a`, or 0 if `a` is 0.
inline Place direction_of(const Place& a) {
  const double length = norm(a);
  return length > 0 ? Place{a.x / length, a.y / length, a.z / length} : Place{};
}

// The component of `a` at right angles to a unit vector.
inline Place across(const Place& a, const Place& direction) { return a - dot(a, direction) * direction; }

}  // namespace sdpinn
