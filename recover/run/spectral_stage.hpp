// The spectral fit on a whole scan: its pilots on every process, and then the other tiles shared among them.
#pragma once

#include "recover/run/job.hpp"
#include "recover/spectral/report.hpp"
#include "recover/spectral/scan.hpp"

namespace sdpinn {

struct SpectralFit {
  spectral::Scan scan;
  spectral::Summary whole;  // on the observation's nodes
  Recovery result;          // without words
};

// Has the scan go by the job's medium, as the dispersion of a fit without its law identifies it.
void adopt_by(const Job& job, const spectral::Summary& fitted, spectral::Scan& scan);

// These throw NoFit.
std::pair<spectral::Scan, FirstTilesReport> run_first_tiles(const Job& job,
                                                            const std::optional<Guide>& guide);
std::pair<SpectralFit, SpectralReport> run_spectral(const Job& job, spectral::Scan scan);

// The same with the guide's main map, and no more tiles fitted. What only a fit can give is NaN beyond the
// pilots.
std::pair<SpectralFit, SpectralReport> run_fallback(const Job& job, spectral::Scan scan);

// Whether the checkpoint has tiles that were fitted without a guide. Their units and their lattice may differ
// from those of a guided fit, so the run has to go on as it began.
bool resumes_unguided(const Job& job);

}  // namespace sdpinn
