// Compares the spectral fit's map of c2 with the direct fit's, which was found in quite another way.
#pragma once

#include "recover/direct/report.hpp"
#include "recover/run/job.hpp"
#include "recover/spectral/report.hpp"

namespace sdpinn {

// Whether the wavenumber analysis is worth running before the spectral fit. It needs a grid with few gaps.
bool suits_analysis(const Job& job);

struct CrossCheck {
  double sigmas_apart = 0;  // the RMS distance of the two maps of c2, in units of the direct fit's sigma
  Map excess;               // at each node, the distance beyond two such sigmas, as a share of c2
  Map direct_c2 = {};       // at the spectral fit's frequency
};

// Nothing if the direct fit has followed what the spectral fit found to be another mode.
std::optional<CrossCheck> cross_check(const Recovery& spectral, const SpectralReport& of_spectral,
                                      const Recovery& direct, const DirectReport& of_direct);

// Widens a map's sigma so that two sigma cover the excess.
void widen_sigma(const CrossCheck& check, const std::string& name, Recovery& spectral);

}  // namespace sdpinn
