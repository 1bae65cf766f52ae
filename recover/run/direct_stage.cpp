#include "recover/run/direct_stage.hpp"

#include <fmt/format.h>

#include <numbers>

#include "common/numerics/quantile.hpp"
#include "common/wording.hpp"
#include "recover/direct/direct.hpp"
#include "recover/run/team.hpp"

namespace sdpinn {
namespace {

// The median of alpha / omega.
double usual_loss(const Recovery& result, double frequency) {
  return result.maps.contains("alpha")
             ? median_of(result.maps.at("alpha")) / (2 * std::numbers::pi * frequency)
             : 0;
}

// A resumed run repeats the wavenumber analysis, and reads the steps that were kept instead of solving again.
direct::StepSource kept_steps(const Job& job) {
  return [&job](int round, const std::function<direct::Unknowns()>& solve) -> direct::Unknowns {
    const CheckpointFile file = job.checkpoint.file("direct", round);
    const std::size_t count = 2 * job.observation.grid.locations() + direct::number_count;
    std::vector<double> kept;
    together(job.control.team, [&] {
      if (!file.exists()) return;
      kept = file.open().read<double>("/step").values;
      if (kept.size() != count)
        throw InputError(fmt::format("{}: this step is of another fit; delete it, or run without {}",
                                     file.path.string(), flag_turned("resume")));
    });
    if (!kept.empty()) return Eigen::Map<const Eigen::ArrayXd>(kept.data(), std::ssize(kept)).cast<float>();
    direct::Unknowns step = solve();
    together(job.control.team, [&] {
      if (job.control.team.rank != 0 || !file.is_kept()) return;
      file.write(
          [&](Hdf5File& open) { open.write("/step", std::span<const float>(step.data(), count), {count}); });
    });
    return step;
  };
}

}  // namespace

std::pair<Recovery, DirectReport> run_direct(const Job& job) {
  const auto show = [&](const Progress& progress) {
    together(job.control.team, [&] {
      if (job.control.progress && !job.control.progress(progress))
        throw Interrupted("stopped in the direct fit");
    });
  };
  direct::Options options{{job.options.frequency, job.options.condense},
                          job.options.anisotropic,
                          [&](int round, int rounds) {
                            show({"direct fit", round, rounds, {}});
                          },
                          job.medium};
  if (job.observation.grid.is_volume()) {
    show({"survey", 0, 0, {}});
    options.steps = kept_steps(job);
    options.communicator = communicator_of(job.control.team);
  }
  return direct::recover(job.observation, job.equation, options);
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
