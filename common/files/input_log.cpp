#include "common/files/input_log.hpp"

#include <mutex>
#include <set>

namespace sdpinn {
namespace {

std::mutex mutex;
std::optional<std::set<std::filesystem::path>> inputs;

}  // namespace

InputLog::InputLog() {
  const std::lock_guard lock(mutex);
  inputs.emplace();
}

InputLog::~InputLog() {
  const std::lock_guard lock(mutex);
  inputs.reset();
}

void InputLog::note(const std::filesystem::path& path) {
  const std::lock_guard lock(mutex);
  if (inputs) inputs->insert(path);
}

std::optional<std::filesystem::path> InputLog::find(const std::filesystem::path& path) {
  const std::lock_guard lock(mutex);
  if (!inputs) return std::nullopt;
  for (const std::filesystem::path& input : *inputs) {
    if (std::error_code ignored; std::filesystem::equivalent(path, input, ignored)) return input;
  }
  return std::nullopt;
}

}  // namespace sdpinn
