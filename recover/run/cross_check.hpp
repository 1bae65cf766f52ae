// The spectral fit's speed beside the direct fit's, which was found in quite another way.
#pragma once

#include "recover/direct/report.hpp"
#include "recover/run/job.hpp"
#include "recover/spectral/report.hpp"

namespace sdpinn {

// Whether the wavenumber analysis is worth running before the spectral fit. Among many gaps it is not.
bool suits_analysis(const Job& job);

struct CrossCheck {
  double sigmas_apart = 0;  // the RMS distance of the two maps of c2, in units of the direct fit's sigma
  Map excess;               // the part of that distance which two such sigmas leave, as a share of c2
  Map direct_c2 = {};       // at the spectral fit's frequency
};

// Nothing if the direct fit has followed what the spectral fit found to be another mode.
std::optional<CrossCheck> cross_check(const Recovery& spectral, const SpectralReport& of_spectral,
                                      const Recovery& direct, const DirectReport& of_direct);

// Where sensors see no wave and the fit is unsure, keeps each map within the range that it has elsewhere. A
// hole in the sensors keeps what the fit has found in it.
void bound_unsupported(const Observation& observation, const std::string& main_map, Recovery& result);

// Widens a map's sigma so that two of it cover the excess.
void widen_sigma(const CrossCheck& check, const std::string& name, Recovery& spectral);

}  // namespace sdpinn
