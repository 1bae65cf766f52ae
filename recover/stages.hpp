// Runs the stages that the plan asks for, and keeps what they give.
#pragma once

#include "recover/plan.hpp"
#include "recover/run/cross_check.hpp"
#include "recover/run/region_stages.hpp"
#include "recover/run/spectral_stage.hpp"

namespace sdpinn {

struct Stages {
  Reports reports;
  Choice choice;
  // Each is empty unless its stage has run.
  Record record;
  Recovery direct;
  SpectralFit spectral;  // its field comes from the stage `wave`
  std::optional<CrossCheck> check;
  Estimate network, waveform;
  Map spread_of_parts = {};  // empty unless the maps of the recordings or components disagree
};

// `first_look` gets the stages so far, if the direct fit has found a wave and slow ones are to follow.
Stages run_stages(const Job& job, const std::function<void(Stages)>& first_look);

}  // namespace sdpinn
