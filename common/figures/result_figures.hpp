// The parts from which the figures of results are put together, for one recording and for studies.
#pragma once

#include <string>
#include <vector>

#include "common/figures/figure.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::figures {

// "α" for "alpha", "c²" for "c2", "κ" for "kappa"; any other name as it is.
std::string symbol(const std::string& coefficient);

// Such as "c² (m²/s²)", if the observation states its units.
std::string label_with_unit(const std::string& coefficient, const Observation& observation);

// Three significant digits; a dash for NaN.
std::string rounded(double value);

// A group of maps whose axes show the nodes' coordinates and their unit.
MapGroup maps_on(const Observation& observation, std::string label, Palette palette,
                 std::vector<Panel> panels);
MapGroup maps_on(const Grid& grid, std::string label, Palette palette, std::vector<Panel> panels);

// Shows one panel of a volume as a sheet of slices, on the colour scale of the whole group.
MapGroup sheet_of(MapGroup volume, std::size_t panel);

// Estimates of one coefficient. A true map comes first and sets the scale, so a wild estimate cannot.
MapGroup value_maps(const Dataset& dataset, const std::string& coefficient, std::vector<Panel> estimates);

// Each estimate minus the true map, which must exist, with the RMSE in its title. Blank panels stay blank.
MapGroup error_maps(const Dataset& dataset, const std::string& coefficient, std::vector<Panel> estimates);

MapGroup sigma_maps(const Dataset& dataset, const std::string& coefficient, std::vector<Panel> sigmas);

// The traces of a line of sensors as an image, with x to the right and time up.
MapGroup traces_on(const Grid& grid, double first_time, std::vector<Panel> panels);

Map frame_of(const Field& field, const Grid& grid, int frame);

// The frame in [first, end) in which the measured field is strongest.
int strongest_frame(const Field& field, const Grid& grid, int first, int end);

Plot loss_plot(const std::string& title, const LossHistory& history);

}  // namespace sdpinn::figures
