#include "recover/run/region.hpp"

#include <fmt/format.h>

#include "recover/network/settings.hpp"
#include "recover/network/trainer.hpp"
#include "recover/options.hpp"
#include "recover/verdict.hpp"

namespace sdpinn {
namespace {

Recovery network_alone(const Problem& problem, RecoverOptions& options, const ProgressCallback& progress,
                       const CheckpointFile& checkpoint, const Maps& start) {
  const TrainedNetwork network = train(problem, options, progress, checkpoint, scale_maps(problem, start));
  const Matrix field = network.field(every_frame(problem.grid));
  Recovery recovery;
  recovery.maps = restore_maps(problem, network.maps);
  recovery.u = restore_field(problem, field);
  recovery.history = network.history;
  options.rank = by_name(problem, network_ranks(options, problem));
  judge_network(problem, field, recovery);
  return recovery;
}

}  // namespace

Recovery recover_region(const Observation& observation, int frame_step, const Equation& equation,
                        const RecoverOptions& options, const ProgressCallback& progress,
                        const CheckpointFile& training_checkpoint, Guide& guide) {
  Problem problem = make_problem(observation, equation, options.network.scaling, options.refinement.noise_sd);
  problem.frame_step = frame_step;
  RecoverOptions resolved = resolve_training(options, problem);
  Recovery recovery = options.method == "refined"
                          ? recover_refined(problem, equation, resolved, progress, training_checkpoint, guide)
                          : network_alone(problem, resolved, progress, training_checkpoint, guide.start);
  judge_recording(problem, recovery);
  recovery.method = options.method;
  recovery.grid = observation.grid;
  recovery.seed = options.seed;
  recovery.options = option_values(describe(resolved));
  return recovery;
}

}  // namespace sdpinn
