#include "recover/run/open_starts.hpp"

#include <algorithm>

#include "recover/verdict/verdict.hpp"

namespace sdpinn {

std::vector<OpenStart> starts_from(const std::vector<spectral::MatchedWave>& waves, bool is_broadband,
                                   double dominant) {
  constexpr std::size_t most_waves = 3;
  std::vector<OpenStart> starts;
  for (std::size_t k = 0; k < std::min(waves.size(), most_waves); ++k) starts.push_back({waves[k]});
  if (is_broadband) return starts;
  const spectral::MatchedWave& best = waves.front();
  starts.push_back({best, true});
  if (best.exponent == 1) return starts;
  const spectral::MatchedWave without_dispersion{best.at(dominant) / dominant, 1, best.is_conjugate};
  starts.insert(starts.end(), {{without_dispersion, false}, {without_dispersion, true}});
  return starts;
}

bool rules_out_rivals(const OpenOutcome& outcome) {
  return outcome.absorbed_share < 0.5 &&
         outcome.summary.layers(0, spectral::layer::residual) < loose_residual;
}

Eigen::ArrayXd widening_by_rival(std::vector<OpenOutcome>& outcomes, bool is_broadband) {
  constexpr double close_evidence = 10;  // a difference in the logarithm of the evidence
  OpenOutcome& best = outcomes.front();
  if (outcomes.size() < 2 || (is_broadband && outcomes[1].evidence < best.evidence - close_evidence))
    return Eigen::ArrayXd::Ones(best.summary.layers.rows());
  return ((best.log_main() - outcomes[1].log_main()).abs() / (2 * best.main_sigma())).max(1);
}

}  // namespace sdpinn
