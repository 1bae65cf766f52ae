#include "recover/spectral/solver/weighting.hpp"

#include <algorithm>

namespace sdpinn::spectral {
namespace {

double rms_of(const Reals& values) { return std::sqrt(values.cwiseAbs2().mean()); }

}  // namespace

Weighting::Weighting(const TileProblem& problem, const State& state, const Fields& fields)
    : of_long_scales_(Reals::Zero(problem.lattice().rows())),
      noise_(state.variances.noise.array().log()),
      main_map_(problem.parameters.medium(state.unknowns.medium).main),
      flaws_(state.variances.flaws),
      divergence_(state.unknowns.medium.tail(physics::count)(physics::divergence)),
      wavenumber_times_radius_(problem.model.wavenumber * problem.lattice().radius()),
      modes_(state.variances.modes.size()) {
  // The share of the noise's power that passes into the equation's residual, at the wavenumbers that the tile
  // can just tell from the wave's own.
  const double passed = std::pow(4 / std::max(wavenumber_times_radius_, 4.0), 2);
  for (int j = 0; j < problem.count(); ++j) {
    of_long_scales_.array() += 1 / (fields[j].task.model_error.array() + passed * state.variances.noise(j));
  }
  of_long_scales_ = of_long_scales_.array().log();
}

double Weighting::distance_to(const Weighting& other) const {
  if (modes_ != other.modes_) return INFINITY;
  // The last term is the phase by which the change of the map turns a wave that crosses the tile.
  double distance = std::max({rms_of(of_long_scales_ - other.of_long_scales_), rms_of(noise_ - other.noise_),
                              std::abs(divergence_ - other.divergence_),
                              wavenumber_times_radius_ * rms_of(main_map_ - other.main_map_) / 2});
  for (int flaw = 0; flaw < flaw_kinds; ++flaw) {
    if (flaws_[flaw] != other.flaws_[flaw])
      distance = std::max(distance, std::abs(std::log(flaws_[flaw] / other.flaws_[flaw])) / 2);
  }
  return distance;
}

}  // namespace sdpinn::spectral
