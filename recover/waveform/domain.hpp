// The solver's domain: the data's grid widened by a margin, and its layout in memory. Waves leave through the
// outermost "ring" of nodes, and come in as a forcing there, so that no source or boundary condition has to
// be known. The "rim" is the outermost nodes of the data's own grid.
#pragma once

#include <vector>

#include "recover/numerics/matrix.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// A "slot" is an index into a stored frame. A line is one row. Zeros lie around and between the rows, as far
// as a stencil of radius `margin` reaches.
struct Domain {
  Domain(const Grid& grid, int margin);

  int slot(int row, int col) const { return begin + row * stride + col; }

  // The map on the widened grid, [rows, cols], with its edges continued.
  Matrix widened(const Matrix& map) const;

  Grid grid;
  int margin, row_margin;
  int rows, cols;
  double row_spacing, col_spacing;
  int stride, begin, end, size;  // a frame has `size` slots, of which [begin, end) are stepped
  std::vector<int> nodes;        // the slot of each node of the widened grid
  std::vector<int> locations;    // the slot of each location of the grid
  std::vector<int> ring;         // the slots of the outermost nodes, in order around
};

// The map with each rim node given its inner neighbour's value. The data hardly constrain the rim, since the
// free forcing just outside can make up for any value there.
Matrix without_rim(Matrix map);

}  // namespace sdpinn
