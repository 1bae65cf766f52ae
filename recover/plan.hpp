// Which stage runs next, and whose maps count: pure functions of the task and the reports.
#pragma once

#include <variant>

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

enum class Stage {
  open,         // the spectral fit with an open boundary
  direct,       // the wavenumber analysis and the direct fit
  first_tiles,  // the spectral fit's first tiles
  spectral,     // the spectral fit's later tiles
  fallback,     // the direct fit's map in place of the later tiles
  wave,         // the spectral fit's field
  network,
  trial,  // the waveform fit of one tile
  waveform,
};

// The next stage or, once all have run that are needed, the choice.
using Decision = std::variant<Stage, Choice>;
Decision decide(const Task& task, const Reports& reports);

// Whether a fit with an open boundary counts. If not, the other stages run as if it had not been needed.
bool open_boundary_stands(const SpectralReport& report);

// Whether the direct fit is a fair check on the spectral one.
bool analysis_can_judge(const Reports& reports);

// Whether another method may take over if the spectral fit meets an obstacle.
bool may_change_method(const Task& task);

// Whether the waveform fit starts from the spectral fit's maps and wave, and not from a network.
bool starts_from_spectral(const Task& task, const Reports& reports);

}  // namespace sdpinn
