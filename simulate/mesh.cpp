#include "simulate/mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/stepper.hpp"
#include "simulate/sources.hpp"

namespace sdpinn {
namespace {

constexpr double max_nodes = 1e8;
constexpr int cache_line = 8;  // in doubles
static_assert(2 * max_stencil_radius <= cache_line, "rows share the padding between them as their halos");

// In output cells, before and after the region.
std::array<double, 2> margins(const Scene& scene, double Source::*position, int count, double cell) {
  const bool absorbing = scene.solver.boundary == Boundary::absorbing;
  std::array<double, 2> margin{};
  margin.fill(scene.solver.margin.value_or(absorbing ? 2 : 0));
  for (const Source& source : scene.sources) {
    const double reach = spot_reach * spot_width(source, scene.grid) / cell;
    const double start = source.*position, end = !source.end              ? start
                                                 : position == &Source::x ? source.end->x
                                                                          : source.end->y;
    const std::array<double, 2> outside{-std::min(start, end) / cell,
                                        std::max(start, end) / cell - (count - 1)};
    for (const int side : {0, 1}) {
      if (!scene.solver.margin) {
        if (absorbing || outside[side] > 1e-9) {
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
                  "and check that "
                  "the sources' positions and widths are in the grid's units",
                  nodes, max_nodes));
}

MeshAxis make_axis(const Scene& scene, double Source::*position, int count, double cell, int refine,
                   int layer) {
  const auto [before, after] = margins(scene, position, count, cell);
  const double nodes = (before + count - 1 + after) * refine + 1 + 2 * layer;
  check_size(nodes);
  return {static_cast<int>(nodes), static_cast<int>(before) * refine + layer, layer, cell / refine, 0};
}

void mirror_ends(double* u, const MeshAxis& axis, int radius, bool odd) {
  double* last = u + (axis.nodes - 1) * axis.stride;
  if (odd) *u = *last = 0;
  for (std::ptrdiff_t k = axis.stride; k <= radius * axis.stride; k += axis.stride) {
    u[-k] = odd ? -u[k] : u[k];
    last[k] = odd ? -last[-k] : last[-k];
  }
}

}  // namespace

double MeshAxis::depth(double node) const {
  if (layer == 0) return 0;
  return std::max({layer - node, node - (nodes - 1 - layer), 0.0}) / layer;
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
  if (boundary == Boundary::absorbing) return;
  const bool odd = boundary == Boundary::fixed;
  const int radius = order / 2;
  for (int j = 0; j < y.nodes; ++j) mirror_ends(&u[index(0, j)], x, radius, odd);
  if (is_line()) return;
  for (int i = -radius; i < x.nodes + radius; ++i) mirror_ends(&u[index(i, 0)], y, radius, odd);
}

Mesh make_mesh(const Scene& scene, int refine, int layer) {
  const Grid& grid = scene.grid;
  Mesh mesh;
  mesh.refine = refine;
  mesh.order = scene.solver.fidelity == Fidelity::paper ? 2 : scene.solver.order;
  mesh.boundary = scene.solver.boundary;
  if (mesh.boundary != Boundary::absorbing) layer = 0;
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
