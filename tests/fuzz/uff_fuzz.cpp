#include "tests/fuzz/harness.hpp"

void sdpinn::fuzz(std::string_view bytes) { read_field(uff_contents(bytes)); }
