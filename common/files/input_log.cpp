#include "common/files/input_log.hpp"

#include <mutex>
#include <vector>

namespace sdpinn {
namespace {

std::mutex log_mutex;
std::vector<InputFiles*> process_logs;
thread_local std::vector<InputFiles*> thread_logs;
thread_local int pauses = 0;

bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code missing;
  return std::filesystem::equivalent(a, b, missing);
}

}  // namespace

InputLog::InputLog(WholeProcess /*scope*/) {
  const std::lock_guard lock(log_mutex);
  process_logs.push_back(&files_);
}

InputLog::InputLog(const std::shared_ptr<const InputFiles>& known) : files_(known ? *known : InputFiles()) {
  thread_logs.push_back(&files_);
}

InputLog::~InputLog() {
  const std::lock_guard lock(log_mutex);
  std::erase(process_logs, &files_);
  std::erase(thread_logs, &files_);
}

std::shared_ptr<const InputFiles> InputLog::files() const {
  const std::lock_guard lock(log_mutex);
  return std::make_shared<const InputFiles>(files_);
}

void InputLog::forget(const std::filesystem::path& path) {
  const std::lock_guard lock(log_mutex);
  std::erase_if(files_.names, [&](const auto& input) { return is_same_file(input.first, path); });
}

InputLog::Pause::Pause() { ++pauses; }
InputLog::Pause::~Pause() { --pauses; }

void InputLog::note(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::path place = std::filesystem::absolute(path, ignored);
  if (pauses > 0 || !std::filesystem::exists(place, ignored)) return;
  const std::lock_guard lock(log_mutex);
  for (const auto* logs : {&process_logs, &thread_logs}) {
    for (InputFiles* files : *logs) files->names.emplace(place, path);
  }
}

std::optional<std::filesystem::path> InputLog::find(const std::filesystem::path& path) {
  if (std::error_code ignored; !std::filesystem::exists(path, ignored)) return std::nullopt;
  const std::lock_guard lock(log_mutex);
  for (const auto* logs : {&process_logs, &thread_logs}) {
    for (const InputFiles* files : *logs) {
      for (const auto& [place, name] : files->names) {
        if (is_same_file(place, path)) return name;
      }
    }
  }
  return std::nullopt;
}

}  // namespace sdpinn
