// Finite differences and morphology in a volume. Near the grid's faces the differences are not valid.
#pragma once

#include "baselines/local/plane.hpp"

namespace sdpinn::local {

using Voxels = std::vector<bool>;

// The voxels whose 6 nearest neighbours, or all 26, are in the set too.
Voxels within_cross(const Voxels& set, const Grid& grid);
Voxels within_cube(const Voxels& set, const Grid& grid);
// The set with its holes and slits of up to two voxels closed.
Voxels closed(const Voxels& set, const Grid& grid);

// One component of the curl, by central differences.
Plane curl(const std::array<const Plane*, 3>& u, int component, const Grid& grid);

// The compact scheme of the fourth order: a wave has stiffness(u) = k^2 mass(u).
Plane mass(Plane u, const Grid& grid);
Plane stiffness(const Plane& u, const Grid& grid);

// The 7-point laplacian(u) + squares * u at these voxels, whose neighbours must exist, or its transpose.
Plane helmholtz_at(const Voxels& places, const Plane& u, const Map& squares, const Grid& grid,
                   bool transposed);

// The median over each 3 x 3 x 3 neighbourhood, of the voxels in `places` alone. None may lie on the grid's
// faces.
Map median_filtered(const Voxels& places, const Map& values, const Grid& grid);

// Extends the values of the `known` voxels outwards to all others, layer by layer.
void extend(Voxels known, const Grid& grid, Map& values);

}  // namespace sdpinn::local
