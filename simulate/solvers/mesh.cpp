#include "simulate/solvers/mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/numerics/stepper.hpp"
#include "simulate/scene/sources.hpp"

namespace sdpinn {
namespace {

constexpr double max_nodes = 1e8;
constexpr int cache_line = 8;  // in doubles
static_assert(2 * max_stencil_radius <= cache_line, "rows share the padding between them as their halos");

// The margins before and after the region along one axis, in output cells.
std::array<double, 2> margins(const Scene& scene, double Source::*position, const MeshAxis& axis, int count,
                              double cell) {
  std::array<double, 2> margin{};
  for (const int side : {0, 1}) margin[side] = scene.solver.margin.value_or(axis.absorbs(side) ? 2 : 0);
  for (const Source& source : scene.sources) {
    const double reach = spot_reach * spot_width(source, scene.grid) / cell;
    const double start = source.*position, end = !source.end              ? start
                                                 : position == &Source::x ? source.end->x
                                                                          : source.end->y;
    const std::array<double, 2> outside{-std::min(start, end) / cell,
                                        std::max(start, end) / cell - (count - 1)};
    for (const int side : {0, 1}) {
      if (!scene.solver.margin) {
        if (axis.absorbs(side) || outside[side] > 1e-9) {
          margin[side] = std::max(margin[side], std::ceil(outside[side] + reach));
        }
      } else if (outside[side] > margin[side] + 1e-9) {
        throw InputError(fmt::format(
            "a source lies {:.3g} cells outside the region, beyond solver.margin = {}; raise the margin or "
            "leave it out",
            outside[side], margin[side]));
      }
    }
  }
  return margin;
}

void check_size(double nodes) {
  if (nodes <= max_nodes) return;
  throw InputError(
      fmt::format("the solver's grid would have {:.3g} nodes, and the limit is {:.0e}; lower solver.refine, "
                  "and check that the sources' positions and widths are in the grid's units",
                  nodes, max_nodes));
}

MeshAxis make_axis(const Scene& scene, double Source::*position, int count, double cell, int refine,
                   int layer) {
  MeshAxis axis{.layer = layer,
                .spacing = cell / refine,
                .ends = boundaries_along(scene.solver, position == &Source::x ? 0 : 1)};
  const auto [before, after] = margins(scene, position, axis, count, cell);
  const int first_layer = axis.absorbs(0) ? layer : 0, last_layer = axis.absorbs(1) ? layer : 0;
  const double nodes = (before + count - 1 + after) * refine + 1 + first_layer + last_layer;
  check_size(nodes);
  axis.nodes = static_cast<int>(nodes);
  axis.origin = static_cast<int>(before) * refine + first_layer;
  return axis;
}

// Mirrors the reflecting ends of the line of nodes that begins at `u` and runs along `axis`.
void mirror_ends(double* u, const MeshAxis& axis, int radius) {
  for (const int end : {0, 1}) {
    if (axis.absorbs(end)) continue;
    double* wall = end == 0 ? u : u + (axis.nodes - 1) * axis.stride;
    const std::ptrdiff_t outwards = end == 0 ? -axis.stride : axis.stride;
    const bool is_odd = axis.ends[end] == Boundary::fixed;
    if (is_odd) *wall = 0;
    for (int k = 1; k <= radius; ++k)
      wall[k * outwards] = is_odd ? -wall[-k * outwards] : wall[-k * outwards];
  }
}

}  // namespace

double MeshAxis::depth(double node) const {
  if (layer == 0) return 0;
  return std::max({absorbs(0) ? layer - node : 0, absorbs(1) ? node - (nodes - 1 - layer) : 0, 0.0}) / layer;
}

SamplePoints Mesh::lattice() const {
  const auto cells = [&](const MeshAxis& axis) {
    std::vector<double> result(axis.nodes);
    for (int i = 0; i < axis.nodes; ++i) result[i] = static_cast<double>(i - axis.origin) / refine;
    return result;
  };
  return {cells(x), cells(y)};
}

MeshArray Mesh::spread(const Map& on_lattice) const {
  MeshArray array(size);
  for (int row = 0; row < rows(); ++row) {
    std::copy_n(&on_lattice[static_cast<std::size_t>(row) * row_length()], row_length(),
                &array[index(row, 0)]);
  }
  return array;
}

void Mesh::mirror(MeshArray& u) const {
  if (x.absorbs(0) && x.absorbs(1) && y.absorbs(0) && y.absorbs(1)) return;
  const int radius = order / 2;
  for (int j = 0; j < y.nodes; ++j) mirror_ends(&u[index(0, j)], x, radius);
  if (is_line()) return;
  for (int i = -radius; i < x.nodes + radius; ++i) mirror_ends(&u[index(i, 0)], y, radius);
}

std::array<Boundary, 2> boundaries_along(const Solver& solver, std::size_t axis) {
  return {solver.sides.at(2 * axis).value_or(solver.boundary),
          solver.sides.at(2 * axis + 1).value_or(solver.boundary)};
}

int reflecting_sides(const Scene& scene) {
  int count = 0;
  for (std::size_t axis = 0; axis < (scene.grid.is_line() ? 1 : 2); ++axis) {
    for (const Boundary side : boundaries_along(scene.solver, axis))
      count += side == Boundary::absorbing ? 0 : 1;
  }
  return count;
}

Mesh make_mesh(const Scene& scene, int refine, int layer) {
  const Grid& grid = scene.grid;
  Mesh mesh;
  mesh.refine = refine;
  mesh.is_band_limited = scene.solver.band_limited;
  mesh.order = scene.solver.fidelity == Fidelity::paper ? 2 : scene.solver.order;
  if (reflecting_sides(scene) == (grid.is_line() ? 2 : 4)) layer = 0;
  mesh.x = make_axis(scene, &Source::x, grid.nx, grid.dx, refine, layer);
  if (grid.is_line()) {
    mesh.x.stride = 1;
    mesh.first = cache_line;
    mesh.size = mesh.x.nodes + 2 * cache_line;
    return mesh;
  }
  mesh.y = make_axis(scene, &Source::y, grid.ny, grid.dy, refine, layer);
  check_size(static_cast<double>(mesh.nodes()));
  // Every row starts on a cache line, and an odd number of lines keeps a column out of a single cache set.
  const int lines = ((mesh.y.nodes + 2 * cache_line - 1) / cache_line) | 1;
  mesh.x.stride = lines * cache_line;
  mesh.y.stride = 1;
  mesh.first = max_stencil_radius * mesh.x.stride + cache_line;
  mesh.size = mesh.index(mesh.x.nodes + max_stencil_radius, 0);
  return mesh;
}

}  // namespace sdpinn
