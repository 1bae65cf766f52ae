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

#include "common/features.hpp"
#include "common/mask.hpp"
#include "common/numerics/quantile.hpp"
#include "common/observation.hpp"
#include "common/quantity.hpp"
#include "common/regions.hpp"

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

Map finite_among(Map values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  return values;
}

// Of an even number, the mean of the two in the middle.
double middle_of(const Map& values) { return (median_of(values, Between::lower) + median_of(values)) / 2; }

void print_map(const Quantity& quantity, const Recovery& recovery) {
  const ShownUnit unit = shown_unit(quantity);
  const Map values = finite_among(where_supported(quantity.values, recovery)),
            sigma = finite_among(where_supported(quantity.sigma, recovery));
  std::string text =
      values.empty() ? "no value anywhere"
                     : fmt::format("median {:.4g}{}, from {:.4g} to {:.4g}", unit.factor * middle_of(values),
                                   unit.suffix(), unit.factor * std::ranges::min(values),
                                   unit.factor * std::ranges::max(values));
  if (!values.empty() && values.size() < quantity.values.size())
    text += fmt::format(", at {} of {} {}", values.size(), quantity.values.size(),
                        recovery.grid.is_volume() ? "voxels" : "locations");
  if (!sigma.empty()) text += fmt::format("; median sigma {:.3g}", unit.factor * middle_of(sigma));
  fmt::print("  {:<6} {}\n", quantity.name, text);
}

void print_maps(const Recovery& recovery) {
  for (const Quantity& quantity : quantities_with_c2(recovery)) print_map(quantity, recovery);
  for (const Feature& feature : recovery.features) fmt::print("  {}\n", feature_in_words(feature, recovery));
  constexpr std::size_t most_regions = 20;
  for (std::size_t k = 0; k < std::min(recovery.regions.size(), most_regions); ++k)
    fmt::print("  {}\n", region_in_words(recovery.regions[k], recovery));
  if (recovery.regions.size() > most_regions)
    fmt::print("  {} more regions, which the result lists\n", recovery.regions.size() - most_regions);
  constexpr std::size_t most_printed = 4;
  if (recovery.sources.size() > most_printed) {
    fmt::print("  {} sources, which the result lists\n", recovery.sources.size());
    return;
  }
  for (const SourcePlace& source : recovery.sources)
    fmt::print("  a source at ({:.4g}, {:.4g})\n", source.x, source.y);
}

void print_volume(const Recovery& recovery) {
  const Grid& grid = recovery.grid;
  if (!grid.is_volume()) return;
  const ShownUnit length = shown_length(unit_of("x", recovery), grid);
  fmt::print("  a volume of {} x {} x {} voxels, each {:.4g} x {:.4g} x {:.4g}{}\n", grid.nx, grid.ny,
             grid.nz, length.factor * grid.dx, length.factor * grid.dy, length.factor * grid.dz,
             length.suffix());
}

void print_dispersion(const Recovery& recovery) {
  constexpr std::size_t most_points = 5;
  const DispersionCurve& curve = recovery.dispersion;
  if (curve.frequency.size() < 2) return;
  if (const auto [slowest, fastest] = std::ranges::minmax(curve.speed); fastest < 1.01 * slowest) return;
  const std::size_t points = std::min(curve.frequency.size(), most_points);
  for (std::size_t k = 0; k < points; ++k) {
    const std::size_t i = k * (curve.frequency.size() - 1) / (points - 1);
    fmt::print("  at f = {:<9.4g} the median speed is {:.4g} +- {:.2g}\n", curve.frequency[i], curve.speed[i],
               curve.sigma[i]);
  }
}

}  // namespace

ProgressCallback terminal_progress() {
  catch_stop_signals();
  return [display = std::make_shared<ProgressDisplay>()](const Progress& progress) {
    display->show(progress);
    return !stop_requested;
  };
}

void print_summary(const Recovery& recovery, const Dataset& dataset, double seconds) {
  fmt::print("{}: done in {:.3g} s\n", recovery.method, seconds);
  print_result(recovery, dataset);
}

void print_result(const Recovery& recovery, const Dataset& dataset) {
  print_volume(recovery);
  print_maps(recovery);
  print_dispersion(recovery);
  for (const auto& [name, result] : score(recovery.maps, dataset)) {
    if (result.scored == 0) continue;
    fmt::print(
        "RMSE {}: {:.4g} over {} of the {} locations without a given value (the true map's sd is {:.3g})\n",
        name, result.rmse, result.scored, result.not_given, result.truth_sd);
  }
  for (const auto& [name, finding] : recovery.findings) fmt::print("  {}: {}\n", name, finding);
  if (recovery.status != Status::unknown) fmt::print("status: {}\n", to_text(recovery.status));
  if (!recovery.verdict.empty()) fmt::print("verdict: {}\n", recovery.verdict);
  for (const std::string& warning : recovery.warnings) fmt::print("warning: {}\n", warning);
}

}  // namespace sdpinn
