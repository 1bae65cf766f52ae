#include "tests/fuzz/harness.hpp"

void sdpinn::fuzz(std::string_view bytes) {
  const Contents contents = segy_contents(bytes);
  // As one of several files, a cube is a list of points.
  read_field(contents, bytes.back() % 2 == 0 ? 2 : 1);
}
