// A scan's summary in the recording's units: the maps, the dispersion curve and the sensors' flaws.
#pragma once

#include "recover/spectral/scan.hpp"

namespace sdpinn::spectral {

// Without any words. Given values replace the fitted ones.
Recovery result_of(const Scan& scan, const Summary& whole, const Maps& given);

// The standard deviation of the logarithm of the main map, from the fit's own.
double widened(double sigma);

}  // namespace sdpinn::spectral
