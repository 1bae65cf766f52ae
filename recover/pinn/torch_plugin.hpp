// LibTorch takes over a second to load, so what needs it is a plug-in, opened when a device asks for it.
#pragma once

#include "recover/pinn/torch_losses.hpp"

namespace sdpinn {

// Throws InputError if the plug-in or its LibTorch is missing.
const TorchLosses& torch_losses();

// Throws InputError if this installation, or this machine, does not have the device.
void check_device(const std::string& device);

// LibTorch's name for the device. The MPI ranks of one machine take its GPUs in turn.
std::string torch_device(const std::string& device);

}  // namespace sdpinn
