// Full-waveform inversion (Tarantola, 1984) under given priors: the most probable maps and WaveState, by
// preconditioned L-BFGS. The field comes from the solver, so the equation holds exactly.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "common/equation.hpp"
#include "recover/waveform/map_prior.hpp"
#include "recover/waveform/preconditioner.hpp"
#include "recover/waveform/sensitivity.hpp"
#include "recover/waveform/state_basis.hpp"

namespace sdpinn {

// Where a fit starts.
struct FirstGuess {
  Matrices maps;
  std::function<Matrix(const Sampling&)> field;  // [nodes, times]
};

// The Laplace approximation of one map's posterior.
struct Posterior {
  Preconditioner covariance;
  double freedom = 0;  // how many of the map's degrees of freedom the sensors fix
  int revision = 0;    // the fitter's revision when it was made; a later one outdates it
};

struct Fit {
  Scheme scheme;
  std::vector<MapPrior> priors;
  Vector amplitudes;  // of the StateBasis
  Matrices maps;
  std::vector<std::shared_ptr<const Posterior>> posteriors;  // empty or null: to be made
  double misfit = 0;           // to the sensors and the given values, as a sum of squares over the variances
  double objective = 0;        // minus the log of the posterior probability
  bool has_converged = false;  // else it ran out of iterations

  Fit with_prior(std::size_t coefficient, const MapPrior& prior) const;
};

class WaveformFitter {
 public:
  // c2 is kept below `max_c2`, for which every scheme used has to be stable. `problem` must outlive the
  // fitter.
  WaveformFitter(const Problem& problem, const WaveTerms& terms, const FirstGuess& guess,
                 const Scheme& scheme, float max_c2);

  // The first guess, before any fit.
  Fit start(const std::vector<MapPrior>& priors) const;

  // These may be called in any order: improve() renews the posteriors that they make outdated.
  void use_data(const Problem& problem);
  void set_variance(double variance);
  void linearise(const Matrices& maps, const Matrix& field, Detail detail);
  // Re-estimates the amplitudes' prior variances from a fit, and continues its maps into the margin.
  void learn_from(const Fit& fit);

  const WaveTerms& terms() const { return terms_; }
  double variance() const { return variance_; }

  // These may be called from several threads at once.
  Fit improve(Fit fit, int iterations) const;
  Matrix field(const Fit& fit) const;  // [locations, nt]

  // One standard deviation of each map, from the Laplace approximation.
  Matrices sigmas(const Fit& fit) const;

  class Objective;

 private:
  WaveMedium medium_of(const Matrices& maps) const;
  // The map's covariance is root' root.
  Matrix covariance_root(const Fit& fit, std::size_t coefficient, const Matrix& sensitivity) const;
  void renew_posteriors(const std::vector<std::size_t>& coefficients, bool has_moved, Fit& fit) const;
  void estimate_state_curvature();

  const Problem* problem_;
  WaveTerms terms_;
  Domain domain_;
  WaveData data_;
  Scheme first_scheme_;
  float max_c2_, alpha_gain_ = 0;
  double top_frequency_, variance_ = 1;
  Matrices first_maps_;
  WaveMedium margin_;
  std::vector<int> groups_;
  Vector first_amplitudes_, state_weights_, state_curvature_;
  Matrices sensitivities_;
  int revision_ = 0;
};

}  // namespace sdpinn
