// Each harness defines fuzz(), which may throw InputError and must do nothing else that is abnormal.
#pragma once

#include <cstdint>
#include <string_view>

#include "common/files/maps.hpp"
#include "common/files/screening.hpp"
#include "common/signal/condense.hpp"

namespace sdpinn {

void fuzz(std::string_view bytes);

// What read_dataset and a method's first step do with a file's contents.
inline void read_field(const Contents& contents) {
  const Variable& field = choose_field(contents, "");
  field.check_readable();
  ReadOptions options;
  options.dx = 1;
  if (contents.format == Contents::Format::npy || field.shape[0] % 2 == 1) options.dt = 1;
  std::vector<std::string> warnings;
  const Layout layout = find_layout(contents, field, options, warnings);
  Observation observation;
  observation.grid = layout.grid();
  observation.given = read_given(contents, layout);
  read_truth(contents, field, layout);
  observation.u = layout.arrange_field(field.values());
  if (observation.u.size() != observation.grid.samples())
    throw std::logic_error("the grid does not fit the field");
  screen_samples(observation, warnings);
  condense(observation, {40, 48});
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
