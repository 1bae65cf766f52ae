#include "recover/network/torch_plugin.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

namespace sdpinn {

const TorchLosses& torch_losses() {
  static const TorchLosses* const losses = [] {
    // By name alone: the run path of the program, or of libsdpinn, leads to its folder.
    void* plugin = dlopen(SDPINN_TORCH_PLUGIN, RTLD_NOW | RTLD_LOCAL);
    const void* table = plugin == nullptr ? nullptr : dlsym(plugin, "sdpinn_torch_losses");
    if (table != nullptr) return static_cast<const TorchLosses*>(table);
    throw InputError(
        fmt::format("this --device needs LibTorch, which cannot be loaded ({}); use --device cpu, or install "
                    "libtorch-dev "
                    "and build sdpinn with it",
                    dlerror()));
  }();
  return *losses;
}

void check_device(const std::string& device) {
  if (device == "cpu") return;
  if (!torch_losses().has_cuda() && device == "cuda") {
    throw InputError(
        "--device cuda: this LibTorch has no CUDA, or finds no GPU; use --device cpu, or build against a "
        "LibTorch with CUDA");
  }
}

}  // namespace sdpinn
