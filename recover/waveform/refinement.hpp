// The waveform fit (full-waveform inversion) of one region, from a start to maps with their uncertainty. It
// chooses its stencil, noise level and priors from the data. It is also called the refinement, since it
// starts from another method's result.
#pragma once

#include "recover/numerics/stopwatch.hpp"
#include "recover/scaled/field_check.hpp"
#include "recover/waveform/report.hpp"
#include "recover/waveform/tuning.hpp"

namespace sdpinn {

bool has_waveform_solver(const Equation& equation);

// The validation sensors, which are left out of the trial fits so that they can test them.
std::vector<int> choose_left_out(const Problem& problem, const RecoverOptions& options);

// The choices of a scan's first tile, which its later tiles start from.
struct SharedChoices {
  std::vector<SharedPrior> priors;  // empty: this tile searches for its own
  bool has_five_point_stencil = false;
};

struct RefinementTask {
  const Problem& problem;
  const Problem& fitted;  // the same without the sensors that are left out
  std::vector<int> left_out;
  WaveTerms terms;
  FirstGuess start;
  bool start_is_blind = false;  // the start has not seen the left-out sensors, so they can test it too
  SharedChoices shared;
  const RecoverOptions& options;
  const ProgressCallback& progress;
};

struct Refinement {
  Matrices maps, sigmas;
  Matrices fitted_maps;  // they differ from `maps` if the start is kept
  Matrix field;
  SharedChoices choices;
  FieldCheck check;
  WaveformReport report;
  PhaseSeconds seconds;
};

Refinement refine(const RefinementTask& task);

MapReport report_map(const Problem& problem, std::size_t k, const MapPrior& prior, const Matrix& map,
                     const Matrix& sigma);

}  // namespace sdpinn
