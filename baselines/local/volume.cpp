#include "baselines/local/volume.hpp"
#include "common/numerics/quantile.hpp"

#include <algorithm>

namespace sdpinn::local {
namespace {

Voxels within_along(const Voxels& set, const Axis& axis, bool beyond_faces) {
  Voxels inner(set.size());
  for (std::ptrdiff_t i = 0; i < std::ssize(set); ++i) {
    const int node = axis.node_of(i);
    inner[i] = set[i] && (node > 0 ? set[i - axis.stride] : beyond_faces) &&
               (node + 1 < axis.nodes ? set[i + axis.stride] : beyond_faces);
  }
  return inner;
}

Plane three_point(const Plane& u, const Axis& axis, double before, double centre, double after) {
  Plane result(u.size());
  for (std::ptrdiff_t i = axis.stride; i < std::ssize(u) - axis.stride; ++i)
    result[i] = before * u[i - axis.stride] + centre * u[i] + after * u[i + axis.stride];
  return result;
}

Plane mass_along(const Plane& u, const Axis& axis) {
  return three_point(u, axis, 1.0 / 12, 10.0 / 12, 1.0 / 12);
}

template <class Visit>
void for_each_neighbour(std::ptrdiff_t i, const Grid& grid, const Visit& visit) {
  for (const Axis& axis : axes_in(grid)) {
    if (axis.node_of(i) > 0) visit(i - axis.stride);
    if (axis.node_of(i) + 1 < axis.nodes) visit(i + axis.stride);
  }
}

}  // namespace

Voxels within_cross(const Voxels& set, const Grid& grid) {
  Voxels inner = set;
  for (const Axis& axis : axes_in(grid)) {
    const Voxels along = within_along(set, axis, false);
    std::transform(inner.begin(), inner.end(), along.begin(), inner.begin(), std::logical_and());
  }
  return inner;
}

Voxels within_cube(const Voxels& set, const Grid& grid) {
  Voxels inner = set;
  for (const Axis& axis : axes_in(grid)) inner = within_along(inner, axis, false);
  return inner;
}

Voxels closed(const Voxels& set, const Grid& grid) {
  Voxels result = set;
  // A dilation, which is an erosion of the complement, and then an erosion.
  for (int pass = 0; pass < 2; ++pass) {
    result.flip();
    for (const Axis& axis : axes_in(grid)) result = within_along(result, axis, true);
  }
  return result;
}

Plane curl(const std::array<const Plane*, 3>& u, int component, const Grid& grid) {
  const auto slope = [&](int of, int along) {
    const Axis axis = axes_in(grid)[along % 3];
    return three_point(*u[of % 3], axis, -0.5 / axis.spacing, 0, 0.5 / axis.spacing);
  };
  Plane result = slope(component + 2, component + 1);
  std::ranges::transform(result, slope(component + 1, component + 2), result.begin(), std::minus());
  return result;
}

Plane mass(Plane u, const Grid& grid) {
  for (const Axis& axis : axes_in(grid)) u = mass_along(u, axis);
  return u;
}

Plane stiffness(const Plane& u, const Grid& grid) {
  Plane sum(u.size()), weighed = u;
  for (const Axis& axis : axes_in(grid)) {
    const double scale = 1 / (axis.spacing * axis.spacing);
    std::ranges::transform(mass_along(sum, axis), three_point(weighed, axis, -scale, 2 * scale, -scale),
                           sum.begin(), std::plus());
    weighed = mass_along(weighed, axis);
  }
  return sum;
}

Plane helmholtz_at(const Voxels& places, const Plane& u, const Map& squares, const Grid& grid,
                   bool transposed) {
  const std::array axes = axes_in(grid);
  const std::array scales{1 / (grid.dx * grid.dx), 1 / (grid.dy * grid.dy), 1 / (grid.dz * grid.dz)};
  Plane result(u.size());
  for (std::ptrdiff_t i = 0; i < std::ssize(u); ++i) {
    if (!places[i]) continue;
    result[i] += (squares[i] - 2 * (scales[0] + scales[1] + scales[2])) * u[i];
    for (int k = 0; k < 3; ++k) {
      for (const std::ptrdiff_t other : {i - axes[k].stride, i + axes[k].stride})
        result[transposed ? other : i] += scales[k] * u[transposed ? i : other];
    }
  }
  return result;
}

Map median_filtered(const Voxels& places, const Map& values, const Grid& grid) {
  const std::array axes = axes_in(grid);
  Map medians = values, near;
  for (std::ptrdiff_t i = 0; i < std::ssize(values); ++i) {
    if (!places[i]) continue;
    near.clear();
    for (int k = 0; k < 27; ++k) {
      const std::ptrdiff_t other =
          i + (k / 9 - 1) * axes[0].stride + (k / 3 % 3 - 1) * axes[1].stride + k % 3 - 1;
      if (places[other]) near.push_back(values[other]);
    }
    medians[i] = median_of(near);
  }
  return medians;
}

void extend(Voxels known, const Grid& grid, Map& values) {
  std::vector<std::ptrdiff_t> layer;
  for (std::ptrdiff_t i = 0; i < std::ssize(known); ++i) {
    if (known[i]) layer.push_back(i);
  }
  for (Voxels reached = known; !layer.empty();) {
    std::vector<std::ptrdiff_t> next;
    for (const std::ptrdiff_t i : layer) {
      known[i] = true;
      for_each_neighbour(i, grid, [&](std::ptrdiff_t other) {
        if (!reached[other]) next.push_back(other);
        reached[other] = true;
      });
    }
    for (const std::ptrdiff_t i : next) {
      double sum = 0, count = 0;
      for_each_neighbour(i, grid, [&](std::ptrdiff_t other) {
        sum += known[other] ? values[other] : 0;
        count += known[other] ? 1 : 0;
      });
      values[i] = sum / count;
    }
    layer = std::move(next);
  }
}

}  // namespace sdpinn::local
