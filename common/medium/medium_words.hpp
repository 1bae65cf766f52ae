// A medium's report in words, for any method.
#pragma once

#include "common/medium/quantity_maps.hpp"

namespace sdpinn::laws {

// Adds to a result's findings, verdict and warnings, and lowers its status where the report calls for that.
void add_words(const QuantityReport& report, Recovery& result);

}  // namespace sdpinn::laws
