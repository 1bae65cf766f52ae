// The Laplace approximation of one map's posterior. Round each node the prior and the data's Hessian are
// treated as convolutions, so the variance is a mean over wavenumbers, and needs no matrix.
#pragma once

#include "recover/direct/misfit.hpp"
#include "recover/inverse/roughness.hpp"
#include "recover/wavenumber_analysis/analysis.hpp"

namespace sdpinn::direct {

// The prior weights, from 1 down to 0, are low where the wavenumber analysis has seen the map change. The
// equation errs most in a defect, and a prior of full strength would smooth that away round by round. On a
// thinned plate they take the error from 15% to 3.3%.
Values prior_weights_of(const analysis::WavenumberAnalysis& analysis);

class MapPosterior {
 public:
  // `prior_weights` is a factor on the prior's strength at each node.
  MapPosterior(const BoxFft& fft, const Values& map, const Values& prior_weights, LocalHessian data,
               float reach, float strength);

  Values prior_times(const Values& map) const { return strength_ * roughness_.times(map); }
  Values precondition(const Values& gradient) const;
  Values variances() const;
  // MacKay's (1992) update of the prior's strength: the number of parameters that the data determine, over
  // the map's roughness.
  float learnt_strength(const Values& map) const;

 private:
  // At each node, the mean over wavenumbers of a function of the data's and the prior's symbols there.
  template <class Function>
  Values mean_over_bins(const Function& function) const;

  const BoxFft& fft_;
  Roughness roughness_;
  LocalHessian data_;
  float strength_;
  Values prior_symbol_, stiffness_;
  Values gains_, scales_;  // of the preconditioner
};

}  // namespace sdpinn::direct
