// Turns a fitted scan into the figures of its report.
#pragma once

#include "recover/spectral/report.hpp"
#include "recover/spectral/scan.hpp"

namespace sdpinn::spectral {

// `result` is what result_of() has made of `whole`.
SpectralReport report_of(const Scan& scan, const Summary& whole, const Recovery& result);

}  // namespace sdpinn::spectral
