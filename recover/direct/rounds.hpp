// The direct fit's Gauss-Newton steps. Between them the weights and the priors' strengths are learnt anew.
#pragma once

#include "recover/direct/direct_fit.hpp"
#include "recover/direct/map_posterior.hpp"

namespace sdpinn::direct {

class Rounds {
 public:
  // At the survey's map.
  Rounds(const survey::Survey& survey, Misfit& misfit, const FitOptions& options);

  // Returns whether the maps have settled.
  bool step(int round);
  // Without the support.
  Fit result() const;

 private:
  void linearise();
  Unknowns prior_times(const Unknowns& v) const;
  Values inverse_curvatures_of_numbers() const;
  // With the Hessian of the data and the priors.
  Unknowns solve(const Unknowns& right) const;

  const survey::Survey& survey_;
  const FitOptions& options_;
  Misfit& misfit_;
  Gradient gradient_;
  Unknowns x_, is_free_;
  Schedule schedule_;
  Values holds_, first_numbers_, number_scales_;
  float map_strength_, loss_strength_;
  std::optional<MapPosterior> map_, loss_;
};

}  // namespace sdpinn::direct
