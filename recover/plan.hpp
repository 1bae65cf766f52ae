// Which stage runs next: the first one that the present choice still needs.
#pragma once

#include <variant>

#include "recover/choice.hpp"

namespace sdpinn {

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

}  // namespace sdpinn
