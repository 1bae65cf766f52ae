#include "recover/volume_check.hpp"

#include <fmt/format.h>

#include "common/files/arrays/array.hpp"
#include "common/observation.hpp"
#include "common/wording.hpp"
#include "recover/direct/direct.hpp"

namespace sdpinn {

namespace {

constexpr double bytes_of_voxel = 850;        // the measured memory that a fit takes for each voxel
constexpr double bytes_of_frequency = 600;    // more for each voxel and frequency, also measured
constexpr std::size_t most_frequencies = 14;  // that are taken from a record in time

}  // namespace

void check_memory_for(const Grid& grid, std::size_t frequencies) {
  if (!grid.is_volume()) return;
  frequencies = grid.nt > most_phases ? most_frequencies : std::max<std::size_t>(frequencies, 1);
  const double needed = static_cast<double>(grid.locations()) *
                        (bytes_of_voxel + bytes_of_frequency * static_cast<double>(frequencies));
  if (const double memory = memory_limit(); memory > 0 && needed > memory) {
    throw InputError(fmt::format(
        "the volume is too large: fitting its {} x {} x {} voxels takes about {:.1f} GB, and {:.1f} may be "
        "used here; fit a part of it with {}, or every second voxel with an index in {}",
        grid.nx, grid.ny, grid.nz, needed / 1e9, memory / 1e9, flag("crop"), flag("var")));
  }
}

void check_volume(const Observation& observation, const RecoverOptions& options, const Equation& equation) {
  const std::string one_slice = fmt::format("take one slice with an index in {}", flag("var"));
  if (options.method != "direct" && options.method != "refined") {
    throw InputError(fmt::format("{} stays in 2D, and this is a volume; leave {} out, or {}",
                                 flag("method", options.method), flag("method"), one_slice));
  }
  if (!direct::takes(equation)) {
    throw InputError(fmt::format("a volume is fitted only by the wave equation; leave {} out, or {}",
                                 flag("equation"), one_slice));
  }
  if (options.anisotropic) {
    throw InputError(fmt::format("{} stays in 2D, and this is a volume; leave it out, or {}",
                                 flag_turned("anisotropic"), one_slice));
  }
  if (options.medium.kind == "plate" || options.medium.kind == "water") {
    throw InputError(fmt::format("{} is for waves along a surface, and this is a volume; {}",
                                 flag("medium", options.medium.kind), one_slice));
  }
  check_memory_for(observation.grid, observation.phasors.size() / std::max(observation.components, 1));
}

}  // namespace sdpinn
