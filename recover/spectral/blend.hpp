// The tiles' summaries as one, on the observation's own nodes.
#pragma once

#include "recover/spectral/scan.hpp"

namespace sdpinn::spectral {

// Where no tile gave a value, the layers are NaN.
Summary blend(const Scan& scan, const std::vector<Summary>& tiles);

}  // namespace sdpinn::spectral
