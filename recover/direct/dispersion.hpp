// The dispersion that the wavenumber analysis and the direct fit have found, in the recording's units.
#pragma once

#include "recover/direct/direct_fit.hpp"

namespace sdpinn::direct {

// Of the logarithm of c2. The posterior takes the stencils for exact.
constexpr double least_map_sigma = 0.005;

// The median of each band's own map, which owes nothing to a law. `spacing` is the box's unit of length.
DispersionCurve curve_of_bands(const analysis::WavenumberAnalysis& analysis, double spacing);

// Of the supported medium's median. `scale` is the ellipse's factor on c2.
DispersionCurve curve_of(const analysis::WavenumberAnalysis& analysis, const Fit& fit, double spacing,
                         double scale);

LocalDispersion local_dispersion_of(const analysis::WavenumberAnalysis& analysis, const Fit& fit,
                                    double spacing);
std::vector<DispersionCurve> other_modes_of(const analysis::WavenumberAnalysis& analysis, double spacing);

}  // namespace sdpinn::direct
