// The solver's grid: the region, a margin for the sources, an absorbing layer, and a halo for the stencils.
#pragma once

#include <cstddef>
#include <vector>

#include "common/numerics/aligned_vector.hpp"
#include "simulate/scene/media.hpp"

namespace sdpinn {

// One value for each node of a mesh and of its halo.
using MeshArray = AlignedVector<double>;

struct MeshAxis {
  int nodes = 1;
  int origin = 0;  // the node of the output's index 0
  int layer = 0;   // absorbing nodes at each end that absorbs
  double spacing = 1;
  std::ptrdiff_t stride = 0;
  std::array<Boundary, 2> ends = {Boundary::absorbing, Boundary::absorbing};

  bool absorbs(int end) const { return ends.at(end) == Boundary::absorbing; }
  double position(int node) const { return (node - origin) * spacing; }
  // How far a place lies in the absorbing layer: 0 outside it, 1 at the boundary.
  double depth(double node) const;
};

// Rows are contiguous in memory. A plane's rows run along y; a line is a single row.
struct Mesh {
  MeshAxis x, y;
  int refine = 1, order = 2;
  bool is_band_limited = false;
  std::ptrdiff_t first = 0, size = 0;  // the index of node (0, 0), and the length of a MeshArray

  bool is_line() const { return y.nodes == 1; }
  int rows() const { return is_line() ? 1 : x.nodes; }
  int row_length() const { return is_line() ? x.nodes : y.nodes; }
  std::size_t nodes() const { return static_cast<std::size_t>(x.nodes) * y.nodes; }
  bool worth_threads() const { return !is_line() && nodes() > 20000; }
  std::ptrdiff_t index(int i, int j) const { return first + i * x.stride + j * y.stride; }
  std::ptrdiff_t output_index(int i, int j) const {
    return index(x.origin + i * refine, y.origin + j * refine);
  }

  SamplePoints lattice() const;
  MeshArray spread(const Map& on_lattice) const;
  // Fills the halo with the mirror image at each reflecting boundary. At an absorbing one the halo stays
  // zero.
  void mirror(MeshArray& u) const;
};

// The boundaries at the two ends of an axis, which is 0 for x or 1 for y.
std::array<Boundary, 2> boundaries_along(const Solver& solver, std::size_t axis);
// How many of the scene's sides reflect.
int reflecting_sides(const Scene& scene);

// `layer` is the absorbing layer's thickness in solver cells. Throws InputError if the mesh would be too
// large.
Mesh make_mesh(const Scene& scene, int refine, int layer);

}  // namespace sdpinn
