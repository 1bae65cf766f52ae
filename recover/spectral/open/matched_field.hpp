// The start of the fit with an open boundary: the uniform medium in which one source explains most of each
// slice. This is matched-field processing, with Bartlett's beam and the source's place left free.
#pragma once

#include "recover/slices/slice.hpp"

namespace sdpinn::spectral {

// A uniform medium's wave, whose wavenumber is `wavenumber` times the frequency to the power `exponent`.
struct MatchedWave {
  double wavenumber = 0;  // per node, at the reference frequency
  double exponent = 1;
  bool is_conjugate = false;  // it matches the complex frames' conjugates

  double at(double frequency) const { return wavenumber * std::pow(frequency, exponent); }
};

struct MatchOptions {
  double dominant = 1;        // the frequency with most signal
  double highest = INFINITY;  // the highest wavenumber that the sensors can tell from its aliases
  bool may_be_conjugate = false;
};

// The best wave, and then any others that match about as well. Empty if none stands above chance.
std::vector<MatchedWave> match_field(const FrequencySlices& slices, const std::vector<Position>& sensors,
                                     const MatchOptions& options);

}  // namespace sdpinn::spectral
