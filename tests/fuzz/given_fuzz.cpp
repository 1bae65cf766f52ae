#include "common/files/side_data/coefficients.hpp"
#include "tests/fuzz/harness.hpp"

void sdpinn::fuzz(std::string_view bytes) {
  Observation observation;
  observation.grid = {4, 3, 9, 0.5, 0.5, 1};
  observation.y = {1, 0.5, 0};
  std::vector<std::string> warnings;
  add_given_table(bytes, observation, warnings);
}
