// One medium does not depend on who looks. So several recordings, or a field's components, are each mapped
// alone by the direct fit, and their maps compared. This does not depend on which fit's maps count.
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
