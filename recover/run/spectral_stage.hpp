// The spectral fit on a whole scan. Every process fits the first tiles, and they share the later ones.
#pragma once

#include "recover/run/job.hpp"
#include "recover/spectral/report.hpp"
#include "recover/spectral/scan.hpp"

namespace sdpinn {

struct SpectralFit {
  spectral::Scan scan;
  spectral::Summary whole;  // on the observation's nodes
  Recovery result;          // without findings, verdict or warnings
};

// Identifies the stated medium from the dispersion that `fitted` found freely, and gives the scan its law.
void adopt_by(const Job& job, const spectral::Summary& fitted, spectral::Scan& scan);

// These throw NoFit.
std::pair<spectral::Scan, FirstTilesReport> run_first_tiles(const Job& job,
                                                            const std::optional<Guide>& guide);
std::pair<SpectralFit, SpectralReport> run_spectral(const Job& job, spectral::Scan scan);

// Like run_spectral, but fits no more tiles and takes the guide's main map. What only a spectral fit can give
// is NaN beyond the first tiles.
std::pair<SpectralFit, SpectralReport> run_fallback(const Job& job, spectral::Scan scan);

// Whether the checkpoint has tiles that were fitted without a guide. Their units and their lattice may differ
// from those of a guided fit, so the run has to go on as it began.
bool resumes_unguided(const Job& job);

}  // namespace sdpinn
