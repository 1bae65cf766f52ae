// Low-pass filters that cut at a grid's Nyquist wavenumber, by a Kaiser-windowed sinc (Hicks, Geophysics 67,
// 2002). A filtered source or interface acts on the waves that the grid carries as the unfiltered one would,
// wherever it lies between the nodes.
#pragma once

#include "simulate/solvers/mesh.hpp"

namespace sdpinn {

constexpr int sinc_radius = 4;  // in nodes

// The filter's kernel at a distance in nodes. It also serves to interpolate between samples.
double windowed_sinc(double nodes);

// exp(-distance^2 / (2 width^2)), filtered for this spacing.
double band_limited_gaussian(double distance, double width, double spacing);

// The points at which a function is sampled for band_limited: several to each of the mesh's cells.
SamplePoints finer_lattice(const Mesh& mesh);
// Filters values on finer_lattice() down to the mesh's lattice.
Map band_limited(const Map& on_finer_lattice, const Mesh& mesh);

}  // namespace sdpinn
