#include "recover/slices/clutter.hpp"

#include <algorithm>
#include <numbers>

#include "common/numerics/blur.hpp"
#include "common/observation.hpp"
#include "common/signal/traces.hpp"
#include "recover/numerics/box.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/slices/trace_model.hpp"

namespace sdpinn {
namespace {

constexpr int fewest_traces = 24, most_sampled = 400;     // the range of the sample's size
constexpr int shortest_trace = 32, longest_trace = 4096;  // in frames; other records are not searched
constexpr double loud_over_peak = 2.5;  // loud clutter is this many times the typical trace's peak
constexpr double clean_share = 0.15;    // at least this share of the traces is assumed to have no clutter
constexpr double least_travel = 3;      // the spread of clutter's times over the traces, over that within one
// Loud clutter has a quieter fringe, this many nodes and frames wide.
constexpr int fringe_nodes = 3, fringe_frames = 4;
// A surprise is a sample's prediction error. The square of a sudden one exceeds all three of these limits.
constexpr double over_usual_surprise = 25;   // times the median squared surprise
constexpr double share_of_variance = 0.1;    // of the typical trace's variance
constexpr double share_of_own_power = 0.05;  // of the trace's own power round that time
constexpr double short_width = 1.5;          // in frames: the Gaussian width that smooths squared surprises
constexpr double long_width = 4;             // in frames: the Gaussian width of a trace's local power
// Clutter is smooth in time, so it counts as this many times as much white noise.
constexpr double inflation = 10;
constexpr int reweightings = 4;  // rounds that estimate the clutter and its variance in turns

using Marks = std::vector<bool>;  // by frame; empty if there are none

Reals smoothed(const Reals& values, double width) {
  const Reals sums =
      gaussian_sums(values, {static_cast<int>(values.size()), 1, width, static_cast<int>(3 * width)});
  return sums / (width * std::sqrt(2 * std::numbers::pi));
}

// A trace less its median, which clutter does not move, with its gaps bridged. Empty if it is mostly missing.
Reals centred_trace(const Field& u, int nt, std::size_t location) {
  const auto trace = std::span(u).subspan(location * nt, nt);
  if (2 * moments_of(trace).count < trace.size()) return {};
  Reals centred(nt);
  copy_centred_and_filled(trace, std::span(centred.data(), nt));
  return centred.array() - median_of(centred);
}

// Some traces from all over the scan, a column each. None if the record is too small or too long to judge.
Dense<double> sample_of(const Field& u, const Grid& grid) {
  if (grid.nt < shortest_trace || grid.nt > longest_trace) return {};
  const std::size_t tries = std::min<std::size_t>(most_sampled, grid.locations());
  Dense<double> traces(grid.nt, tries);
  Eigen::Index count = 0;
  for (std::size_t k = 0; k < tries; ++k) {
    const Reals trace =
        centred_trace(u, grid.nt, k * (grid.locations() - 1) / std::max<std::size_t>(tries - 1, 1));
    if (trace.any()) traces.col(count++) = trace;
  }
  return traces.leftCols(count < fewest_traces ? 0 : count);
}

double usual_peak_of(const Dense<double>& sample, double share) {
  const Values peaks = sample.cwiseAbs().colwise().maxCoeff().cast<float>();
  return quantile_where(peaks, peaks > 0, share);
}

// A wave swings to the other side soon before or after its peak, and a glint does not.
bool swings_back(const Reals& trace, Eigen::Index t) {
  constexpr Eigen::Index swing_frames = 10;
  constexpr double least_swing = 0.35;  // a Ricker wavelet has 0.45
  const Eigen::Index first = std::max<Eigen::Index>(t - swing_frames, 0),
                     end = std::min<Eigen::Index>(t + swing_frames + 1, trace.size());
  const Reals near = trace.segment(first, end - first) * std::copysign(1, trace(t));
  return -near.minCoeff() > least_swing * near.maxCoeff();
}

class Detector {
 public:
  // The typical peak is the quantile `share` of the traces' peaks.
  Detector(Clutter kind, const Dense<double>& sample, double share = 0.5)
      : kind_(kind), model_(sample), usual_peak_(usual_peak_of(sample, share)) {
    Reals medians(sample.cols());
    for (Eigen::Index k = 0; k < sample.cols(); ++k) medians(k) = median_of(squared_surprises(sample.col(k)));
    usual_surprise_ = median_of(medians);
  }

  Marks marks_in(const Reals& trace) const {
    if (trace.size() == 0 || !(model_.variance() > 0)) return {};
    const Eigen::ArrayXd values = kind_ == Clutter::loud ? Reals(trace.cwiseAbs()) : squared_surprises(trace);
    double limit = kind_ == Clutter::loud ? loud_over_peak * usual_peak_
                                          : std::max(over_usual_surprise * usual_surprise_,
                                                     share_of_variance * model_.variance());
    if (!(values.maxCoeff() > limit)) return {};
    if (kind_ == Clutter::sudden) limit = std::max(limit, over_usual_surprise * median_of(values));
    Eigen::Array<bool, Eigen::Dynamic, 1> marks = values > limit;
    for (Eigen::Index t = 0; kind_ == Clutter::loud && t < marks.size(); ++t)
      marks(t) = marks(t) && !swings_back(trace, t);
    if (kind_ == Clutter::sudden && marks.any())
      marks = marks && values > share_of_own_power * smoothed(trace.cwiseAbs2(), long_width).array();
    return marks.any() ? Marks(marks.begin(), marks.end()) : Marks();
  }

  // Estimates the clutter by reweighted least squares. It starts at the marks, and spreads as far as needed.
  Reals clutter_in(const Reals& trace, const Marks& marks) const {
    const Reals surprises = model_.surprises(trace);
    Reals squares = kind_ == Clutter::loud ? Reals(trace.cwiseAbs2()) : local_squares(surprises), clutter;
    for (Eigen::Index t = 0; t < squares.size(); ++t) squares(t) *= marks[t] ? 1 : 0;
    for (int round = 0; round < reweightings; ++round) {
      clutter = model_.disturbance(surprises, inflation * smoothed(squares, short_width));
      squares = (clutter.array().square() - model_.noise_variance()).max(0);
    }
    return clutter;
  }

 private:
  static Reals local_squares(const Reals& values) { return smoothed(values.cwiseAbs2(), short_width); }
  Reals squared_surprises(const Reals& trace) const { return local_squares(model_.surprises(trace)); }

  Clutter kind_;
  TraceModel model_;
  double usual_peak_, usual_surprise_ = 0;
};

// The sample is cleaned first, since clutter that most traces have would pass for typical.
Dense<double> without_loud_clutter(const Dense<double>& sample) {
  Dense<double> cleaned = sample;
  for (const double share : {clean_share, 0.5}) {
    const Detector detector(Clutter::loud, cleaned, share);
    for (Eigen::Index k = 0; k < sample.cols(); ++k) {
      const Marks marks = detector.marks_in(sample.col(k));
      if (!marks.empty()) cleaned.col(k) = sample.col(k) - detector.clutter_in(sample.col(k), marks);
    }
  }
  return cleaned;
}

Moments times_of(const Marks& marks) {
  std::vector<double> frames;
  for (std::size_t t = 0; t < marks.size(); ++t) {
    if (marks[t]) frames.push_back(static_cast<double>(t));
  }
  return moments_of(frames);
}

// A source is loud too, but at all of its sensors at once.
bool comes_and_goes(const std::vector<Moments>& times) {
  std::vector<double> centres, lengths;
  for (const Moments& own : times) {
    centres.push_back(own.mean);
    lengths.push_back(own.variance + 1);
  }
  return times.size() > 1 && moments_of(centres).variance > least_travel * least_travel * median_of(lengths);
}

Marks with_fringe(const Grid& grid, const std::vector<Marks>& all, int x, int y) {
  Marks marks;
  for (int i = std::max(x - fringe_nodes, 0); i <= std::min(x + fringe_nodes, grid.nx - 1); ++i) {
    for (int j = std::max(y - fringe_nodes, 0); j <= std::min(y + fringe_nodes, grid.ny - 1); ++j) {
      const Marks& other = all[grid.location(i, j)];
      for (int t = 0; t < std::ssize(other); ++t) {
        if (!other[t]) continue;
        marks.resize(grid.nt);
        std::fill(marks.begin() + std::max(t - fringe_frames, 0),
                  marks.begin() + std::min(t + fringe_frames + 1, grid.nt), true);
      }
    }
  }
  return marks;
}

}  // namespace

bool seems_to_have(Clutter kind, const Observation& observation) {
  return std::ranges::any_of(recordings_of(observation), [&](const Field* u) {
    const Dense<double> sample = sample_of(*u, observation.grid);
    if (sample.size() == 0) return false;
    const Detector detector(kind, sample, kind == Clutter::loud ? clean_share : 0.5);
    std::vector<Moments> times;  // of each trace's marks
    for (Eigen::Index k = 0; k < sample.cols(); ++k) {
      const Marks marks = detector.marks_in(sample.col(k));
      if (!marks.empty()) times.push_back(times_of(marks));
    }
    return kind == Clutter::loud ? comes_and_goes(times) : times.size() > 1;
  });
}

std::size_t remove_clutter(Clutter kind, Observation& record) {
  const Grid& grid = record.grid;
  const Dense<double> sample = sample_of(record.u, grid);
  if (sample.size() == 0) return 0;
  const Detector detector(kind, kind == Clutter::loud ? without_loud_clutter(sample) : sample);
  const auto locations = static_cast<int>(grid.locations());
  std::vector<Marks> all(locations);
  parallel_for(locations, [&](int i) { all[i] = detector.marks_in(centred_trace(record.u, grid.nt, i)); });
  parallel_for(locations, [&](int i) {
    const Marks marks = kind == Clutter::loud ? with_fringe(grid, all, i / grid.ny, i % grid.ny) : all[i];
    if (marks.empty()) return;
    const Reals trace = centred_trace(record.u, grid.nt, i);
    if (trace.size() > 0)
      Eigen::Map<Reals>(trace_at(record, i).data(), grid.nt) -= detector.clutter_in(trace, marks);
  });
  return std::ranges::count_if(all, [](const Marks& marks) { return !marks.empty(); });
}

}  // namespace sdpinn
