// Checks that the parts of the data, which are its recordings or a field's components, show the same medium.
// The direct fit maps each part alone, whichever fit's maps count, and the maps are compared.
#pragma once

#include "recover/run/job.hpp"
#include "recover/verdict/reports.hpp"

namespace sdpinn {

struct DisagreeingParts {
  PartsReport report;
  Map spread;  // at each node, half the range of the parts' logarithms of c2; 0 where they agree
};

// Empty if the data have one part, if the direct fit cannot take them, or if the parts agree. `frequency` is
// that at which the maps are compared.
std::optional<DisagreeingParts> check_parts(const Job& job, double frequency);

}  // namespace sdpinn
