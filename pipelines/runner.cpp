#include "pipelines/runner.hpp"

#include <fmt/format.h>

#include <unistd.h>
#include <algorithm>
#include <tuple>

#include "common/figures/canvas.hpp"
#include "common/files/atomic_file.hpp"
#include "pipelines/fingerprint.hpp"
#include "pipelines/workers.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

std::string duration_text(double seconds) {
  if (seconds < 90) return fmt::format("{:.{}f} s", seconds, seconds < 10 ? 1 : 0);
  return seconds < 5400 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

// Counts the cells, and estimates the time left from what each method has taken so far.
class Tally {
 public:
  Tally(const std::vector<Cell>& cells, const Sharing& sharing) : cells_(cells), sharing_(sharing) {}

  void start(std::size_t job) { starts_[job] = Clock::now(); }

  // `next` is the first cell that nobody is known to have taken.
  void end(const Workers::Ended& ended, std::size_t next) {
    const Cell& cell = cells_[ended.job];
    const double seconds = age(starts_.at(ended.job));
    starts_.erase(ended.job);
    auto& [total, count] = taken_[cell.call.method];
    total += seconds;
    ++count;
    double left = 0;
    for (std::size_t job = next; job < cells_.size(); ++job) left += cost(job) / sharing_.ranks;
    for (const auto& [job, start] : starts_) left += std::max(0.0, cost(job) - age(start));
    const std::string rank = sharing_.ranks > 1 ? fmt::format("rank {} ", sharing_.rank) : "";
    const std::string outcome =
        ended.failure.empty() ? duration_text(seconds) : "FAILED: " + figures::printable(ended.failure);
    fmt::print(stderr, "{}[{}/{}, {} left] {}: {}\n", rank, next - starts_.size(), cells_.size(),
               duration_text(left / sharing_.jobs), cell.label(), outcome);
  }

 private:
  static double age(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
  }

  double cost(std::size_t job) const {
    const auto taken = taken_.find(cells_[job].call.method);
    return taken == taken_.end() ? expected_cost(*cells_[job].call.method)
                                 : taken->second.first / taken->second.second;
  }

  const std::vector<Cell>& cells_;
  const Sharing& sharing_;
  std::map<std::size_t, Clock::time_point> starts_;
  std::map<const Method*, std::pair<double, int>> taken_;
};

// Making a folder succeeds for one rank only, on network file systems too.
bool take(const Cell& cell, const Sharing& sharing) {
  return !cell.finished() && (sharing.ranks == 1 || fs::create_directory(sharing.claims / cell.file.stem()));
}

}  // namespace

void remove_claims(const Sharing& sharing) {
  // The user may have a folder of that name. A claim is an empty folder with a cell's key for its name.
  std::error_code ignored;
  const std::vector<fs::path> entries{fs::directory_iterator(sharing.claims, ignored),
                                      fs::directory_iterator()};
  for (const fs::path& entry : entries) {
    if (Fingerprint::is_hex(entry.filename().string())) rmdir(entry.c_str());
  }
  rmdir(sharing.claims.c_str());
}

void run_cells(std::vector<Cell> cells, Inputs& inputs, const Sharing& sharing) {
  std::erase_if(cells, [](const Cell& cell) { return cell.finished(); });
  // The pointers keep equal costs in the study's order.
  std::ranges::sort(cells, {}, [](const Cell& cell) {
    return std::tuple(-expected_cost(*cell.call.method), cell.table, cell.row, cell.call.method,
                      cell.call.seed);
  });
  Tally tally(cells, sharing);
  Workers workers;
  for (std::size_t next = 0; next < cells.size() || workers.running() > 0;) {
    if (next < cells.size() && workers.running() < static_cast<std::size_t>(sharing.jobs)) {
      const Cell& cell = cells[next++];
      if (!take(cell, sharing)) continue;
      fs::create_directories(cell.file.parent_path());
      fs::remove(cell.beside(".failed"));
      const Dataset dataset = inputs.observed(*cell.row, cell.call.seed);
      tally.start(next - 1);
      workers.start(next - 1, cell.call.method->timeout, [&] { run_cell(cell, dataset, inputs); });
      continue;
    }
    const Workers::Ended ended = workers.wait();
    if (!ended.failure.empty()) write_text(cells[ended.job].beside(".failed"), ended.failure);
    tally.end(ended, next);
  }
}

}  // namespace sdpinn::pipeline
