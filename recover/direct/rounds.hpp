// The direct fit's Gauss-Newton steps. Between them the weights and the priors' strengths are learnt anew.
#pragma once

#include "common/outlines.hpp"
#include "recover/direct/direct_fit.hpp"
#include "recover/direct/map_posterior.hpp"

namespace sdpinn::direct {

class Rounds {
 public:
  // At the wavenumber analysis's map.
  Rounds(const analysis::WavenumberAnalysis& analysis, Misfit& misfit, const FitOptions& options);

  // Returns whether the maps have settled.
  bool step(int round);
  // Of what stands out in the present map.
  std::vector<Outline> outlines() const;
  // From now on the prior lets the map jump along them.
  void free(const std::vector<Outline>& outlines);
  // Whether the last step has left the value of each at rest.
  bool have_settled(const std::vector<Outline>& outlines) const;
  // Whether it has moved any by more than the noise's pull could.
  bool creeps_in(const std::vector<Outline>& outlines) const;
  // From now on each step carries on a share of the one before.
  void gather_momentum() { has_momentum_ = true; }
  // Without the support.
  Fit result() const;

 private:
  void linearise();
  // Returns the change of the map that goes with it.
  Values move_current();
  Unknowns prior_times(const Unknowns& v) const;
  Values inverse_curvatures_of_numbers() const;
  // With the Hessian of the data and the priors.
  Unknowns solve(const Unknowns& right) const;

  const analysis::WavenumberAnalysis& analysis_;
  const FitOptions& options_;
  Misfit& misfit_;
  Gradient gradient_;
  Unknowns x_, is_free_;
  Schedule schedule_;
  Values jumps_;        // added to the map that shows the prior where the edges are
  Values last_change_;  // of the map
  bool has_momentum_ = false;
  Values prior_weights_, first_numbers_, number_scales_;
  float map_strength_, loss_strength_;
  std::optional<MapPosterior> map_, loss_;
  std::optional<CurrentEstimate> current_;
};

}  // namespace sdpinn::direct
