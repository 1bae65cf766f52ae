#include "tests/fuzz/harness.hpp"

void sdpinn::fuzz(std::string_view bytes) {
  read_field(bytes.starts_with("PK") ? npz_contents(bytes) : npy_contents(bytes));
}
