// What the spectral fit has found, in words, and how far its maps can be trusted.
#pragma once

#include "recover/spectral/scan.hpp"

namespace sdpinn::spectral {

struct Outcome {
  Recovery recovery;
  std::vector<std::string> departures;  // from the plain equation and perfect sensors; only those that matter
  bool hints_at_anisotropy = false;
  bool departs_plainly = false;  // beyond what the spectral fit's own errors could pass for
};

Outcome conclude(const Scan& scan, const Summary& whole, const Observation& observation);

}  // namespace sdpinn::spectral
