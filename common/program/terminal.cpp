#include "common/program/terminal.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>
#include <memory>
#include <mutex>
#include <utility>

namespace sdpinn {
namespace {

std::atomic<bool> stop_requested = false;

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { stop_requested = true; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGTERM, &action, nullptr);
  action.sa_flags |= SA_RESETHAND;  // a second Ctrl-C does not wait
  sigaction(SIGINT, &action, nullptr);
}

std::string duration_text(double seconds) {
  const long whole = std::lround(seconds);
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", whole / 3600, whole % 3600 / 60);
}

class ProgressDisplay {
 public:
  ~ProgressDisplay() { end_line(); }

  void show(const Progress& progress) {
    const std::lock_guard lock(mutex_);
    const Clock::time_point now = Clock::now();
    const bool new_stage = progress.stage != stage_ || progress.done < done_;
    if (new_stage) {
      stage_ = progress.stage;
      started_ = now;
      done_at_start_ = progress.done;  // not 0 in a resumed run
    }
    const bool just_finished = progress.done >= progress.total && (new_stage || done_ < progress.total);
    done_ = progress.done;
    if (new_stage || just_finished || seconds(now - shown_) >= (is_terminal_ ? 0.1 : 5)) {
      shown_ = now;
      print(line_for(progress, seconds(now - started_)));
    }
    if (just_finished || stop_requested) end_line();
  }

 private:
  using Clock = std::chrono::steady_clock;
  static double seconds(Clock::duration span) { return std::chrono::duration<double>(span).count(); }

  std::string line_for(const Progress& progress, double elapsed) const {
    std::string line = progress.stage;
    if (is_terminal_ && progress.total > 0) {
      constexpr long width = 20;
      const long filled = std::clamp(width * progress.done / progress.total, 0L, width);
      line += fmt::format(" [{:<{}}]", std::string(filled, '#'), width);
    }
    if (progress.total > 0) line += fmt::format(" {}/{}", progress.done, progress.total);
    if (progress.done > done_at_start_ && progress.done < progress.total) {
      const double per_step = elapsed / (progress.done - done_at_start_);
      line += fmt::format("  {} left", duration_text(per_step * (progress.total - progress.done)));
    }
    for (const auto& [name, value] : progress.losses) line += fmt::format("  {} {:.3g}", name, value);
    return line;
  }

  void print(const std::string& line) {
    if (!is_terminal_) {
      std::fputs((line + "\n").c_str(), stderr);
      return;
    }
    // A line that wraps cannot be drawn over.
    winsize window{};
    const int columns =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1 ? window.ws_col : 80;
    std::fprintf(stderr, "\r%.*s\033[K", columns - 1, line.c_str());
    line_open_ = true;
  }

  void end_line() {
    if (std::exchange(line_open_, false)) std::fputc('\n', stderr);
  }

  std::mutex mutex_;
  const bool is_terminal_ = isatty(STDERR_FILENO) == 1;
  bool line_open_ = false;
  std::string stage_;
  int done_ = 0, done_at_start_ = 0;
  Clock::time_point started_, shown_;
};

}  // namespace

ProgressCallback terminal_progress() {
  catch_stop_signals();
  return [display = std::make_shared<ProgressDisplay>()](const Progress& progress) {
    display->show(progress);
    return !stop_requested;
  };
}

}  // namespace sdpinn
