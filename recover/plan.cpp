#include "recover/plan.hpp"

namespace sdpinn {

Decision decide(const Task& task, const Reports& reports) {
  const Choice choice = choose(task, reports);
  // The direct fit has no field, so where it overrules the spectral fit, that fit still gives the field.
  if (choice.source == MapSource::spectral || choice.overrules_spectral()) {
    if (!reports.spectral) {
      if (task.may_need_open_boundary && !reports.has_tried_open_boundary) return Stage::open;
      if (task.suits_analysis && !reports.direct) return Stage::direct;
      if (!reports.first_tiles) return Stage::first_tiles;
      const bool spares_tiles = choice.overrules_spectral() && !reports.first_tiles->are_all_tiles;
      return spares_tiles ? Stage::fallback : Stage::spectral;
    }
    if (task.data != DataKind::record) return choice;
    if (!reports.wave) return Stage::wave;
    // A network's maps would not count, so one is trained only for a user who has set its steps.
    if (task.method == Method::refined && task.sets_training_steps && !reports.has_network())
      return Stage::network;
  } else if (choice.source == MapSource::waveform) {
    if (starts_from_spectral(task, reports) && !reports.wave) return Stage::wave;
    if (task.is_tiled && !reports.trial) return Stage::trial;
    if (!reports.waveform) return Stage::waveform;
  } else if (choice.source == MapSource::direct) {
    if (!reports.direct) return Stage::direct;
  } else if (!reports.network) {
    return Stage::network;
  }
  return choice;
}

}  // namespace sdpinn
