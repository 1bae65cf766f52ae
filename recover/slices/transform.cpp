#include "recover/slices/transform.hpp"

#include <algorithm>
#include <numbers>

#include "common/observation.hpp"
#include "common/signal/band_pass.hpp"
#include "common/signal/condense.hpp"
#include "common/signal/traces.hpp"
#include "recover/slices/frequencies.hpp"

namespace sdpinn {
namespace {

constexpr Complex i_unit{0, 1};
constexpr int longest_record = 4096;  // in frames, after condensing

Reals sensors_of(const Observation& record) {
  Reals sensors(record.grid.locations());
  for (Eigen::Index node = 0; node < sensors.size(); ++node)
    sensors(node) = std::isnan(trace_at(record, node)[0]) ? 0 : 1;
  return sensors;
}

// The weights must sum to exactly 0, or a large offset in a trace would leak into its slice.
Frame centred(const Frame& weights) { return weights.array() - weights.mean(); }

// The sum of each trace under each column of weights, [locations, columns]; 0 where it is not measured.
Dense<Complex> weighted_sums(const Observation& record, const Dense<Complex>& weights) {
  const Eigen::Map<const Dense<double>> traces(record.u.data(), record.grid.nt, record.grid.locations());
  Dense<double> parts(weights.rows(), 2 * weights.cols());
  parts << weights.real(), weights.imag();
  const Dense<double> sums = RealBlas::product(traces, As::adjoint, parts, As::is);
  const Dense<Complex> frames = sums.leftCols(weights.cols()) + i_unit * sums.rightCols(weights.cols());
  return frames.array().isFinite().select(frames, 0);
}

FrequencySlice steady_slice(const Frame& u, double omega) {
  FrequencySlice slice;
  slice.sensors = u.array().isFinite().cast<double>();
  slice.u = u.array().isFinite().select(u, 0);
  slice.rate = {1, i_unit * omega, -omega * omega};
  slice.frequency = omega;
  return slice;
}

FrequencySlice one_period(const Observation& record) {
  const int nt = record.grid.nt;
  const Frame wave = (-2 * std::numbers::pi * i_unit * Reals::LinSpaced(nt, 0, 1 - 1.0 / nt)).array().exp();
  const Frame u = (sensors_of(record).array() > 0).select(weighted_sums(record, centred(wave)).col(0), NAN);
  return steady_slice(u, 2 * std::numbers::pi / (nt * record.grid.dt));
}

// The mean frequency, weighted by power above the noise. A slice of the traces' means does not count.
double dominant_frequency(const std::vector<FrequencySlice>& slices) {
  double sum = 0, weights = 0, largest = 0;
  for (const FrequencySlice& slice : slices) largest = std::max(largest, slice.size);
  for (const FrequencySlice& slice : slices) {
    const bool is_mean = slice.is_mean() && slices.size() > 1;
    const double weight = is_mean ? 0 : std::pow(slice.size / largest, 2) * (1.01 - slice.noise);
    sum += weight * slice.frequency;
    weights += weight;
  }
  return sum / weights;
}

}  // namespace

bool prepare(Observation& record, const SlicingOptions& options, SlicedRecord& result) {
  if (options.noise_sd) record.noise_sd = options.noise_sd;
  if (is_one_period(record, options.frequency)) {
    bridge_gaps(record);
    result.slices.all.push_back(one_period(record));
    if (options.noise_sd)
      result.slices.all.back().stated_noise = record.grid.nt * std::pow(*options.noise_sd, 2);
    result.is_one_period = true;
    result.is_white = false;
    return false;
  }
  result.cleaning.add(remove_outliers(record, options.clutter));
  bridge_gaps(record);
  if (record.grid.nt < fewest_frames) return false;
  if (options.condense && record.grid.nt > CondenseOptions().short_frames) {
    record = condense(std::move(record), {.max_frames = longest_record}).observation;
    bridge_gaps(record);
  }
  return true;
}

// A band-pass has left all of the noise in the band.
double noise_in_band(const Observation& record, double variance) {
  return variance / (record.band ? band_noise_gain(*record.band, record.grid.dt) : 1);
}

FrequencySlice tapered_slice(const Observation& record, const TestFunction& weights) {
  FrequencySlice slice;
  slice.sensors = sensors_of(record);
  Dense<Complex> columns(record.grid.nt, 3);
  columns << weights[0], centred(weights[1]), centred(weights[2]);
  // In this unit, white noise is alike in all slices.
  const Dense<Complex> sums = weighted_sums(record, columns / weights[0].norm());
  slice.u = sums.col(0);
  for (int order = 1; order < 3; ++order) {
    // The least-squares rate. A steady tone or a decay then has no leakage at all.
    const Complex rate = slice.u.dot(sums.col(order)) / std::max(slice.u.squaredNorm(), 1e-300);
    const double per_frame = std::pow(record.grid.dt, -order);
    slice.rate[order] = rate * per_frame;
    slice.leakage[order] = (sums.col(order) - rate * slice.u) * per_frame;
    slice.leakage_noise[order] =
        (weights[order] - rate * weights[0]).squaredNorm() / weights[0].squaredNorm() * per_frame * per_frame;
  }
  slice.frequency = std::max(std::abs(slice.rate[1]), std::sqrt(std::abs(slice.rate[2])) / 2);
  return slice;
}

FrequencySlice phasor_slice(const Phasor& phasor, const SlicingOptions& options) {
  FrequencySlice slice = steady_slice(Eigen::Map<const Frame>(phasor.u.data(), std::ssize(phasor.u)),
                                      2 * std::numbers::pi * phasor.frequency);
  if (options.noise_sd) slice.stated_noise = std::pow(*options.noise_sd, 2);
  return slice;
}

std::vector<const Phasor*> best_phasors(const Observation& observation, std::optional<double> wanted,
                                        int most) {
  struct Sized {
    const Phasor* phasor;
    double size, distance;  // the distance is in log f, from the wanted frequency or the loudest
  };
  std::vector<Sized> all;
  for (const Phasor& phasor : observation.phasors) {
    const Eigen::Map<const Frame> u(phasor.u.data(), std::ssize(phasor.u));
    if (const double size = Frame(u.array().isFinite().select(u, 0)).stableNorm(); size > 0)
      all.push_back({&phasor, size, 0});
  }
  if (all.empty()) return {};
  const double centre = wanted.value_or(std::ranges::max(all, {}, &Sized::size).phasor->frequency);
  for (Sized& own : all)
    own.distance = own.phasor->frequency > 0 ? std::abs(std::log(own.phasor->frequency / centre)) : 0;
  std::ranges::stable_sort(all, {}, [](const Sized& own) { return std::pair(own.distance, -own.size); });
  const auto count = std::min<std::ptrdiff_t>(most, std::ssize(all));
  all.resize(std::max(
      count, std::ranges::count_if(all, [](const Sized& own) { return own.distance < wanted_reach; })));
  // Neighbouring lines of a frequency response say the same, so each part of the band gives its loudest.
  std::ranges::stable_sort(all, {}, [](const Sized& own) { return own.phasor->frequency; });
  std::vector<const Phasor*> best;
  for (std::ptrdiff_t part = 0; part < count; ++part) {
    const auto start_of = [&](std::ptrdiff_t k) { return all.begin() + k * std::ssize(all) / count; };
    best.push_back(std::ranges::max_element(start_of(part), start_of(part + 1), {}, &Sized::size)->phasor);
  }
  std::ranges::sort(best);
  return best;
}

void choose_unit_of_time(std::optional<double> frequency, SlicedRecord& record) {
  FrequencySlices& slices = record.slices;
  const double dominant = dominant_frequency(slices.all);
  if (!(dominant > 0)) throw NoFit(Obstacle::no_change);
  slices.frequency = frequency ? 2 * std::numbers::pi * *frequency : dominant;
  record.dominant = dominant / slices.frequency;
  for (FrequencySlice& slice : slices.all) change_unit_of_time(slice, slices.frequency);
}

}  // namespace sdpinn
