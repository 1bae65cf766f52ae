// The scene file of a body.
#pragma once

#include "common/program/toml_file.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

// It reads all but the seed and the peak, and leaves the values to check_scene.
Scene read_body_scene(const TomlTable& root);

}  // namespace sdpinn
