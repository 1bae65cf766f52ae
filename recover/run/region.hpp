// A network, the waveform fit or both on one region: a whole small scan, or a tile of a large one.
#pragma once

#include "recover/run/checkpoint_file.hpp"
#include "recover/verdict/reports.hpp"
#include "recover/waveform/refinement.hpp"

namespace sdpinn {

// In the recording's units.
struct Estimate {
  Maps maps, sigma;
  Field u;
  Maps first_maps = {}, refined_maps = {};  // where a waveform fit started, and where it ended
  LossHistory history = {};
  std::optional<Network> network = {};  // not kept in a tile's checkpoint
};

struct FittedRegion {
  Estimate estimate;
  RegionReport report;
  SharedChoices choices = {};  // not kept in a checkpoint
};

struct RegionTask {
  const Observation& observation;
  int frame_step = 1;
  const Equation& equation;
  const RecoverOptions& options;
  ProgressCallback progress;
  CheckpointFile training;
};

// The maps and the field that another stage has found for the whole scan, and the region's place in it.
struct ScanStart {
  const Maps& maps;
  const Field& u;
  Grid grid;
  Tile tile;
};

// The report's tile is left to the caller.
FittedRegion train_region(const RegionTask& task, const std::optional<Network>& start = {});
// The waveform fit. Without a `start`, it first trains a network to start from.
FittedRegion refine_region(const RegionTask& task, const std::optional<ScanStart>& start,
                           const SharedChoices& shared);

}  // namespace sdpinn
