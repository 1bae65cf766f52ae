// Each harness defines fuzz(), which may throw InputError and must do nothing else that is abnormal.
#pragma once

#include <cstdint>
#include <string_view>

#include "common/files/formats.hpp"
#include "common/files/recording.hpp"
#include "common/observation.hpp"
#include "common/signal/condense.hpp"

namespace sdpinn {

void fuzz(std::string_view bytes);

// What read_dataset and a method's first step do with a file's contents.
inline void read_field(const Contents& contents) {
  ReadOptions options;
  // Both with the file's own spacings and without.
  if (contents.variables.size() < 2) options.dx = options.dt = 1;
  ReadNotes notes;
  const Observation observation =
      finish_reading(read_recording(contents, options, notes), options, notes).observation;
  if (observation.u.size() != trace_grid(observation).samples())
    throw std::logic_error("the grid does not fit the field");
  if (!observation.u.empty()) condense(first_recording(observation), {40, 48});
}

}  // namespace sdpinn

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    sdpinn::fuzz({reinterpret_cast<const char*>(data), size});
  } catch (const sdpinn::InputError&) {
    // The right answer to bad input.
  }
  return 0;
}
