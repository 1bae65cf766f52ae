#include "sdpinn/recover.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/equation.hpp"
#include "common/features.hpp"
#include "common/files/input_log.hpp"
#include "common/mask.hpp"
#include "common/observation.hpp"
#include "common/wording.hpp"
#include "recover/assembly.hpp"
#include "recover/identity.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/options.hpp"
#include "recover/pinn/torch_plugin.hpp"
#include "recover/run_job.hpp"
#include "recover/slices/recordings.hpp"
#include "recover/unused_input.hpp"
#include "recover/verdict/warnings.hpp"
#include "recover/verdict/words.hpp"
#include "recover/volume_check.hpp"

namespace sdpinn {
namespace {

// The frequency at which the maps hold; 0 if only a network or the waveform fit has run.
double frequency_of(const Stages& stages) {
  const Reports& reports = stages.reports;
  if (stages.choice.source == MapSource::direct) return reports.direct->frequency;
  return reports.spectral ? reports.spectral->frequency : 0;
}

Recovery result_of(const Job& job, Stages& stages) {
  Recovery result = assemble(job, stages);
  const MapSource source = stages.choice.source;
  put_in_words(stages.reports, stages.choice, job.observation, job.equation,
               drops_input(source, job.observation, job.options), result);
  add_unused_input(stages.reports, source, job.observation, job.options, job.equation, result);
  blank_outside_mask(job.observation, result);
  result.features = find_features(result, frequency_of(stages));
  if (stages.reports.quantity) laws::add_material_spread(stages.reports.quantity->medium, result);
  return result;
}

std::function<void(Stages)> first_look_of(const Job& job) {
  if (!job.control.first_look) return {};
  return [&job](Stages stages) {
    Recovery result = result_of(job, stages);
    result.method = "direct";
    job.control.first_look(result);
  };
}

}  // namespace

void check_job(const Observation& observation, const RecoverOptions& options) {
  const Equation equation = load_equation(options.equation);
  check_recover_options(options, equation);
  if (observation.grid.is_volume()) check_volume(observation, options, equation);
  check_observation(observation);
  check_axes_of(equation, observation.grid);
  const bool needs_record = is_in_time_domain(options);
  if (needs_record) require_one_gridded_record(observation, flag("method", options.method));
  if (needs_record && observation.grid.nt < fewest_frames) {
    throw InputError(fmt::format("the field has {} frames, which is too few: {} takes {}",
                                 observation.grid.nt, flag("method", options.method), fewest_frames));
  }
  if (options.method == "direct" && !observation.positions.empty())
    throw InputError(fmt::format("{} needs sensors on a grid, and these are scattered; leave {} out",
                                 flag("method", "direct"), flag("method")));
  const auto lacks_frequency = [](const Phasor& phasor) { return !(phasor.frequency > 0); };
  if (!options.frequency && std::ranges::any_of(observation.phasors, lacks_frequency))
    throw InputError(fmt::format(
        "the data are complex, and their frequency is missing; give {}, or save a number f in the file",
        flag("frequency")));
  for (const auto& [name, map] : observation.given) {
    if (is_speed(name) && !has_term(equation, name) && has_term(equation, "c2") &&
        std::ranges::any_of(map, [](double value) { return value <= 0; }))
      throw InputError(fmt::format(
          "the given speed {} must be positive; write NaN, or leave the cell empty, where it is not known",
          name));
  }
  check_device(options.training.reference && options.device == "cpu" ? "torch-cpu" : options.device);
}

FinishedJob run_job(const Job& job) {
  const ThreadScope threads(job.options.threads);
  FinishedJob finished;
  const std::optional<Observation> fewer = with_fewer_recordings(job.observation);
  finished.result = within_mask(fewer ? *fewer : job.observation, [&](const Observation& observation) {
    const Job inside{observation, job.options, job.control, job.checkpoint, job.equation, job.medium};
    Stages stages = run_stages(inside, first_look_of(inside));
    finished.times = times_in_words(stages.reports);
    return result_of(inside, stages);
  });
  if (fewer)
    finished.result.warnings.push_back(
        warning_of_left_recordings(count_recordings(*fewer), count_recordings(job.observation)));
  return finished;
}

Recovery recover(const Observation& observation, const RecoverOptions& options, const RunControl& control) {
  return with_inputs(observation.inputs, [&] {
    check_job(observation, options);
    Checkpoint checkpoint(control, identity_of(observation, options));
    Recovery recovery = run_job({observation, options, control, checkpoint}).result;
    checkpoint.remove_earlier();
    return recovery;
  });
}

}  // namespace sdpinn
