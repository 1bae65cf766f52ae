// Each harness defines fuzz(), which may throw InputError and must do nothing else that is abnormal.
#pragma once

#include <cstdint>
#include <string_view>

#include "common/files/formats/formats.hpp"
#include "common/files/recording.hpp"
#include "common/observation.hpp"
#include "common/signal/condense.hpp"

namespace sdpinn {

void fuzz(std::string_view bytes);

// What read_recordings and a method's first step do with so many files of these contents.
inline void read_field(const Contents& contents, std::size_t files = 1) {
  ReadOptions options;
  // Both with the file's own spacings and without.
  if (contents.variables.size() < 3) options.dx = options.dt = 1;
  if (!contents.signals.empty()) options.var = contents.signals.back();
  ReadNotes notes;
  const Observation observation = read_contents(
                                      std::vector<std::filesystem::path>(files, "fuzzed"),
                                      [&](std::size_t) { return contents; }, options, &notes)
                                      .observation;
  if (observation.u.size() != trace_grid(observation).samples())
    throw std::logic_error("the grid does not fit the field");
  if (!observation.u.empty() && !observation.grid.is_volume())
    condense(first_recording(observation), {40, 48});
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
