// The dispersion that the wavenumber analysis and the direct fit have found, in the recording's units.
#pragma once

#include "recover/direct/direct_fit.hpp"

namespace sdpinn::direct {

// A floor on the sigma of log c2, since the posterior takes the stencils for exact.
constexpr double least_map_sigma = 0.005;

// The median of each band's own map, which does not depend on a law. `spacing` is the box's unit of length.
DispersionCurve curve_of_bands(const analysis::WavenumberAnalysis& analysis, double spacing);

// The fitted law's curve at the median of the supported map. `scale` is the ellipse's factor on c2.
DispersionCurve curve_of(const analysis::WavenumberAnalysis& analysis, const Fit& fit, double spacing,
                         double scale);

LocalDispersion local_dispersion_of(const analysis::WavenumberAnalysis& analysis, const Fit& fit,
                                    double spacing);
std::vector<DispersionCurve> other_modes_of(const analysis::WavenumberAnalysis& analysis, double spacing);

}  // namespace sdpinn::direct
