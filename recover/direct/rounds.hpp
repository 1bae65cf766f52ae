// The direct fit's Gauss-Newton steps. Between them the weights and the priors' strengths are learnt anew.
#pragma once

#include "common/outlines.hpp"
#include "recover/direct/direct_fit.hpp"
#include "recover/direct/map_posterior.hpp"

namespace sdpinn::direct {

class Rounds {
 public:
  // Starts at the wavenumber analysis's map.
  Rounds(const analysis::WavenumberAnalysis& analysis, Misfit& misfit, const FitOptions& options);

  // Returns whether the maps have settled.
  bool step(int round);
  // The outlines of the features in the present map.
  std::vector<Outline> outlines() const;
  // From now on the prior lets the map jump along these outlines.
  void free(const std::vector<Outline>& outlines);
  // Whether the last step has left the value of each feature at rest.
  bool have_settled(const std::vector<Outline>& outlines) const;
  // Whether the last step has moved any feature by more than the noise's bias could.
  bool creeps_in(const std::vector<Outline>& outlines) const;
  // From now on each step repeats a share of the one before.
  void gather_momentum() { has_momentum_ = true; }
  // The result's support is left empty.
  Fit result() const;

 private:
  void linearise();
  // Updates the current, and returns the change of the map that goes with that.
  Values move_current();
  Unknowns prior_times(const Unknowns& v) const;
  Values inverse_curvatures_of_numbers() const;
  // Solves the Gauss-Newton system, of the data and the priors, by preconditioned conjugate gradients.
  Unknowns solve(const Unknowns& right) const;

  const analysis::WavenumberAnalysis& analysis_;
  const FitOptions& options_;
  Misfit& misfit_;
  Gradient gradient_;
  Unknowns x_, is_free_;
  Schedule schedule_;
  Values jumps_;        // added to the map from which the prior finds its edges
  Values last_change_;  // of the map
  bool has_momentum_ = false;
  Values prior_weights_, first_numbers_, number_scales_;
  float map_strength_, loss_strength_;
  std::optional<MapPosterior> map_, loss_;
  std::optional<CurrentEstimate> current_;
};

}  // namespace sdpinn::direct
