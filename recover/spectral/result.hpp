// A scan's summary in the recording's units: the maps, the dispersion curve and the sensors' flaws.
#pragma once

#include "recover/spectral/scan.hpp"

namespace sdpinn::spectral {

// The share of the power from which another mode is named.
constexpr double named_mode = 1e-3;

// The arrays of the result, without the verdict or the findings. Given values replace the fitted ones.
Recovery result_of(const Scan& scan, const Summary& whole);
// The dispersion curve at the median of the main map. `whole` may also be the summary of one tile.
DispersionCurve curve_of(const Scan& scan, const Summary& whole);

// Adds the stencils' error to the posterior's sigma of the main map's logarithm.
double widened(double sigma);

}  // namespace sdpinn::spectral
