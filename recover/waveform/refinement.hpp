// The waveform fit of one region, from a start to maps with their uncertainty. It tunes itself.
#pragma once

#include "recover/numerics/stopwatch.hpp"
#include "recover/scaled/field_check.hpp"
#include "recover/waveform/report.hpp"
#include "recover/waveform/tuning.hpp"

namespace sdpinn {

bool has_waveform_solver(const Equation& equation);

// The sensors that stay out of the trial fits, and judge them.
std::vector<int> choose_left_out(const Problem& problem, const RecoverOptions& options);

// What one tile's search has found, for the other tiles of its scan.
struct SharedChoices {
  std::vector<SharedPrior> priors;  // empty: search
  bool has_five_point_stencil = false;
};

struct RefinementTask {
  const Problem& problem;
  const Problem& fitted;  // the same without the sensors that are left out
  std::vector<int> left_out;
  WaveTerms terms;
  FirstGuess start;
  bool start_is_blind = false;  // it has not seen the left-out sensors either, and so is a fair rival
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
