#include "tests/fuzz/harness.hpp"

void sdpinn::fuzz(std::string_view bytes) {
  const Layout layout{"xyt", {4, 0, 0.5, ""}, {3, 1, -0.5, ""}, {9, 0, 1, ""}};
  Maps given;
  std::vector<std::string> warnings;
  add_given_table(bytes, layout, given, warnings);
}
