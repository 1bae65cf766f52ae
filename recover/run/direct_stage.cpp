#include "recover/run/direct_stage.hpp"

#include <numbers>

#include "common/median.hpp"
#include "recover/direct/direct.hpp"

namespace sdpinn {
namespace {

// The median of alpha / omega.
double usual_loss(const Recovery& result, double frequency) {
  return result.maps.contains("alpha")
             ? median_of(result.maps.at("alpha")) / (2 * std::numbers::pi * frequency)
             : 0;
}

}  // namespace

std::pair<Recovery, DirectReport> run_direct(const Job& job) {
  const auto on_round = [&](int round, int rounds) {
    if (job.control.progress && !job.control.progress({"direct fit", round, rounds, {}}))
      throw Interrupted("stopped in the direct fit");
  };
  return direct::recover(
      job.observation, job.equation,
      {{job.options.frequency, job.options.condense}, job.options.anisotropic, on_round, job.medium});
}

Guide guide_from(const Recovery& direct, const DirectReport& report) {
  return {report.bands,
          report.foreign,
          report.clutter,
          direct.dispersion,
          report.frequency,
          direct.maps.at(report.main_map),
          direct.sigma.at(report.main_map),
          report.medium,
          usual_loss(direct, report.frequency)};
}

}  // namespace sdpinn
