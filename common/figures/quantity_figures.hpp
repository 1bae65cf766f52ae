// A result's maps and dispersion, in the units that people read.
#pragma once

#include "common/figures/figure.hpp"
#include "common/figures/html.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::figures {

// The nodes of a result, with their coordinates and its unit of length, and no field.
Observation nodes_of(const Recovery& recovery, const Observation& observation);

// The voxel of a volume's strongest feature, or else the middle of what is supported.
std::array<int, 3> crossing_of(const Recovery& recovery);
// The first node and the end along each axis, of the part that has supported maps, with a margin.
std::array<std::array<int, 2>, 3> shown_part_of(const Recovery& recovery);
// With each map cropped to that part, and the cuts of every volume through the crossing.
Figure cut_alike(Figure figure, const Recovery& recovery);
// A row for each region, with each map's value in it.
TextTable regions_table(const Recovery& recovery);

// A row for each of quantities_of(): the true, recovered and error maps, and sigma, as far as there are
// those. A volume has a sheet of its leading map too.
Figure maps_figure(const Recovery& recovery, const Dataset& dataset);
// Their medians and percentiles where there is support, and those of c2.
TextTable maps_table(const Recovery& recovery, const Dataset& dataset);

// The phase and group speeds of every mode.
Plot dispersion_plot(const Recovery& recovery, bool has_markers);
// The speed in a few of the bands.
MapGroup local_speed_maps(const Recovery& recovery, const Observation& observation);

}  // namespace sdpinn::figures
