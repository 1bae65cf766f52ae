// Whose maps count, and why: a pure function of the task and of the stages' reports.
#pragma once

#include "recover/verdict/reports.hpp"

namespace sdpinn {

enum class Method { paper, separable, direct, spectral, waveform, refined };

// Only a `record`, in time and on a grid, can go to a network or to the waveform fit, and gives a field.
enum class DataKind { record, off_grid, complex, one_period };

// What is known before any stage has run.
struct Task {
  Method method = Method::refined;
  DataKind data = DataKind::record;
  bool has_waveform_solver = true;  // for the task's equation
  bool is_anisotropic = false, has_several_recordings = false;
  bool is_tiled = false;  // for a network or the waveform fit
  bool sets_waveform_options = false, sets_training_steps = false;
  bool suits_analysis = false;  // a wave equation, on a grid with few gaps
  bool has_medium = false;
  bool may_need_open_boundary = false;  // the sensors are few
};

// The choice by the reports so far. A stage that has yet to run may overturn it.
Choice choose(const Task& task, const Reports& reports);

// Whether a fit with an open boundary counts. If not, the other stages run as if it had not been needed.
bool open_boundary_stands(const SpectralReport& report);

// Whether the direct fit is a fair check on the spectral one.
bool analysis_can_judge(const Reports& reports);

// Whether another method may take over if the spectral fit meets an obstacle.
bool may_change_method(const Task& task);

// Whether the waveform fit starts from the spectral fit's maps and wave, and not from a network.
bool starts_from_spectral(const Task& task, const Reports& reports);

}  // namespace sdpinn
