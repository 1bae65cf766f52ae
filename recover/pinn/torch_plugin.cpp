#include "recover/pinn/torch_plugin.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {

const TorchLosses& torch_losses() {
  static const TorchLosses* const losses = [] {
    // The plug-in needs no path, since the run path of the program, or of libsdpinn, leads to its folder.
    void* plugin = dlopen(SDPINN_TORCH_PLUGIN, RTLD_NOW | RTLD_LOCAL);
    const void* table = plugin == nullptr ? nullptr : dlsym(plugin, "sdpinn_torch_losses");
    if (table != nullptr) return static_cast<const TorchLosses*>(table);
    throw InputError(
        fmt::format("this {} needs LibTorch, which cannot be loaded ({}); use {}, or install libtorch-dev "
                    "and build sdpinn with it",
                    flag("device"), dlerror(), flag("device", "cpu")));
  }();
  return *losses;
}

std::string torch_device(const std::string& device) {
  if (device != "cuda") return "cpu";
  for (const char* name : {"OMPI_COMM_WORLD_LOCAL_RANK", "MPI_LOCALRANKID", "SLURM_LOCALID"}) {
    const char* text = std::getenv(name);
    if (const std::optional<double> rank = text == nullptr ? std::nullopt : parse_number(text);
        rank && *rank >= 0)
      return fmt::format("cuda:{}", std::lround(*rank) % std::max(torch_losses().gpu_count(), 1));
  }
  return "cuda";
}

void check_device(const std::string& device) {
  if (device == "cpu") return;
  if (torch_losses().gpu_count() == 0 && device == "cuda") {
    throw InputError(fmt::format(
        "{}: this LibTorch has no CUDA, or finds no GPU; use {}, or build against a LibTorch with CUDA",
        flag("device", "cuda"), flag("device", "cpu")));
  }
}

}  // namespace sdpinn
