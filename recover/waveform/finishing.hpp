// Corrections to a fit's maps and their sigmas, for errors that the Laplace approximation does not cover.
#pragma once

#include "recover/waveform/waveform_fit.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Sharpens edges, adds the discretisation error to the sigmas, and replaces poorly determined values on the
// rim.
void finish_maps(const Problem& problem, const WaveTerms& terms, const RecoverOptions& options, Fit& fit,
                 Matrices& sigmas);

}  // namespace sdpinn
