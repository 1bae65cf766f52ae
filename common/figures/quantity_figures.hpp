// A result's maps and dispersion, in the units that people read.
#pragma once

#include "common/figures/figure.hpp"
#include "common/figures/html.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::figures {

// An Observation without a field, which holds a result's grid, coordinates and unit of length.
Observation nodes_of(const Recovery& recovery, const Observation& observation);

// The voxel that a volume is cut through: that of the strongest feature, or else the centroid of the
// supported nodes, which are those where the data determine the maps.
std::array<int, 3> crossing_of(const Recovery& recovery);
// The index range [first, end) along each axis that holds the supported nodes and a margin.
std::array<std::array<int, 2>, 3> shown_part_of(const Recovery& recovery);
// Crops each map of the figure to shown_part_of(), and cuts each volume through crossing_of().
Figure cut_alike(Figure figure, const Recovery& recovery);
// A row for each region, with each map's value in it.
TextTable regions_table(const Recovery& recovery);

// A row for each of quantities_of(): the true, recovered, error and sigma maps, where they exist. For a
// volume, the first quantity is also shown as a sheet of slices.
Figure maps_figure(const Recovery& recovery, const Dataset& dataset);
// The median and percentiles of each quantity, and of c2, over the supported nodes.
TextTable maps_table(const Recovery& recovery, const Dataset& dataset);

// The phase and group speeds of every mode.
Plot dispersion_plot(const Recovery& recovery, bool has_markers);
// Maps of the local phase speed in a few of the frequency bands.
MapGroup local_speed_maps(const Recovery& recovery, const Observation& observation);

}  // namespace sdpinn::figures
