// The reader of scene files with a [body] table, which describe a soft solid in a volume.
#pragma once

#include "common/program/toml_file.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Reads everything except the seed and the peak. The values are checked later, by check_scene.
Scene read_body_scene(const TomlTable& root);

}  // namespace sdpinn
