#include "recover/slices/slicing.hpp"

#include <algorithm>
#include <numbers>

#include "common/observation.hpp"
#include "common/signal/band_pass.hpp"
#include "common/signal/condense.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/traces.hpp"
#include "recover/algebra/threads.hpp"
#include "recover/slices/frequencies.hpp"
#include "recover/slices/scatter.hpp"
#include "recover/slices/taper.hpp"

namespace sdpinn {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr Complex i_unit{0, 1};
// A scan's cost grows with its slices, and a line's is negligible.
constexpr int most_for_scan = 10, most_for_line = 32, fewest_per_recording = 4;
constexpr int longest_record = 4096;
// A record is slow if its strongest wave has fewer periods in it. Its mean then says much.
constexpr double slow_bins = 1, leaked_bins = 1.5, echo_bins = 0.1;

Reals sensors_of(const Observation& record) {
  Reals sensors(record.grid.locations());
  for (Eigen::Index node = 0; node < sensors.size(); ++node)
    sensors(node) = std::isnan(trace_at(record, node)[0]) ? 0 : 1;
  return sensors;
}

// What rounding and the sum over frames leave of a constant would be magnified by a large offset.
Frame centred(const Frame& weights) { return weights.array() - weights.mean(); }

// Of each trace under each column of weights, [locations, columns]; 0 where it is not measured.
Dense<Complex> weighted_sums(const Observation& record, const Dense<Complex>& weights) {
  const Eigen::Map<const Dense<double>> traces(record.u.data(), record.grid.nt, record.grid.locations());
  Dense<double> parts(weights.rows(), 2 * weights.cols());
  parts << weights.real(), weights.imag();
  const Dense<double> sums = RealBlas::product(traces, As::adjoint, parts, As::is);
  const Dense<Complex> frames = sums.leftCols(weights.cols()) + i_unit * sums.rightCols(weights.cols());
  return frames.array().isFinite().select(frames, 0);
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
    // The rate that leaves the least leakage: all of it, for a steady tone or a decay.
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
  const Frame wave = (-i_unit * two_pi * Reals::LinSpaced(nt, 0, 1 - 1.0 / nt)).array().exp();
  const Frame u = (sensors_of(record).array() > 0).select(weighted_sums(record, centred(wave)).col(0), NAN);
  return steady_slice(u, two_pi / (nt * record.grid.dt));
}

void add_tapered(const Observation& record, double noise_variance, const SlicingOptions& options,
                 const BinChoice& choice, FrequencySlices& slices) {
  const int nt = record.grid.nt;
  const double resolution = two_pi / ((nt - 1) * record.grid.dt);
  Taper taper = taper_for_changes(record, noise_variance);
  std::vector<int> bins = choose_bins(record, taper[0], choice);
  std::vector<FrequencySlice> found(bins.size());
  const auto find_strongest = [&] {
    parallel_for(static_cast<int>(bins.size()), [&](int k) {
      found[k] = tapered_slice(record, on_changes(test_function(taper, two_pi * bins[k] / (nt - 1))));
    });
    return std::ranges::max_element(found, {}, [](const FrequencySlice& s) { return s.u.stableNorm(); });
  };
  auto strongest = find_strongest();
  const bool is_slow = strongest->frequency < slow_bins * resolution;
  // The taper's own changes would outweigh the record's.
  if (is_slow) {
    taper = bell_taper(nt - 1);
    strongest = find_strongest();
  }
  // A bin whose field has quite another frequency, or the strongest one's, holds only what the taper leaks
  // into it.
  for (std::size_t k = bins.size(); k-- > 0;) {
    const bool is_echo = std::abs(found[k].frequency - strongest->frequency) < echo_bins * resolution;
    if (found.begin() + k != strongest &&
        (is_echo || std::abs(found[k].frequency / resolution - bins[k]) > leaked_bins))
      bins[k] = 0;
  }
  const std::size_t before = slices.all.size();
  for (std::size_t k = 0; k < bins.size(); ++k) {
    if (bins[k] > 0) slices.all.push_back(std::move(found[k]));
  }
  if (slices.all.size() > before + 1)
    slices.overlap = nt * taper[0].array().pow(4).sum() / std::pow(taper[0].squaredNorm(), 2);
  if (options.may_use_mean && is_slow)
    slices.all.push_back(tapered_slice(record, test_function(bell_taper(nt), 0)));
}

void add_record(Observation record, const SlicingOptions& options, const BinChoice& choice,
                SlicedRecord& result) {
  if (options.noise_sd) record.noise_sd = options.noise_sd;
  if (is_one_period(record, options.frequency)) {
    bridge_gaps(record);
    result.slices.all.push_back(one_period(record));
    if (options.noise_sd)
      result.slices.all.back().stated_noise = record.grid.nt * std::pow(*options.noise_sd, 2);
    result.is_one_period = true;
    result.is_white = false;
    return;
  }
  result.cleaning.add(remove_outliers(record, options.clutter));
  bridge_gaps(record);
  const int nt_before = record.grid.nt;
  if (nt_before < fewest_frames) return;
  if (options.condense && nt_before > CondenseOptions().short_frames) {
    record = condense(std::move(record), {.max_frames = longest_record}).observation;
    bridge_gaps(record);
  }
  const SpectrumSummary spectrum = summarise_spectrum(record);
  result.is_white = result.is_white && !spectrum.has_signal;
  const std::size_t first = result.slices.all.size();
  add_tapered(record, spectrum.noise_variance, options, choice, result.slices);
  // A band-pass has left all of the noise in the band.
  const double band_share = record.band ? band_noise_gain(*record.band, record.grid.dt) : 1;
  for (std::size_t j = first; options.noise_sd && j < result.slices.all.size(); ++j)
    result.slices.all[j].stated_noise = std::pow(*record.noise_sd, 2) / band_share;
}

// By the power that neighbours share. A mean has no frequency to speak of.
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

// A swept recording may have thousands. Those near the frequency that is asked for come first, or else the
// strongest.
std::vector<const Phasor*> best_phasors(const Observation& observation, std::optional<double> wanted,
                                        int most) {
  std::vector<std::pair<double, const Phasor*>> ranked;
  for (const Phasor& phasor : observation.phasors) {
    const Eigen::Map<const Frame> u(phasor.u.data(), std::ssize(phasor.u));
    const double size = Frame(u.array().isFinite().select(u, 0)).stableNorm();
    ranked.emplace_back(wanted && size > 0 ? std::abs(phasor.frequency - *wanted)
                        : size > 0         ? -size
                                           : INFINITY,
                        &phasor);
  }
  std::ranges::sort(ranked);
  std::vector<const Phasor*> best;
  for (int k = 0; k < std::min<int>(most, ranked.size()); ++k) best.push_back(ranked[k].second);
  std::ranges::sort(best);
  return best;
}

void add_slices(const Observation& observation, const Grid& grid, const std::vector<int>& order,
                const SlicingOptions& options, SlicedRecord& result) {
  const auto as_used = [&](const auto& values, std::size_t depth) {
    auto sorted = values;
    for (std::size_t i = 0; i < order.size(); ++i)
      std::copy_n(&values[order[i] * depth], depth, &sorted[i * depth]);
    for (const std::size_t location : options.left_out) std::fill_n(&sorted[location * depth], depth, NAN);
    return sorted;
  };
  const auto records = recordings_of(observation);
  const int most = observation.grid.is_line() ? most_for_line : most_for_scan;
  const int each = std::max(most / std::max<int>(records.size(), 1), fewest_per_recording);
  for (const auto* u : records) {
    add_record({grid, as_used(*u, grid.nt), {}, observation.band, observation.noise_sd}, options,
               {each, options.oscillates, order.empty(), options.frequency, options.known}, result);
  }
  for (const Phasor* chosen : best_phasors(observation, options.frequency, most)) {
    const Phasor& phasor = *chosen;
    const double frequency = frequency_of(phasor, observation, options.frequency);
    const auto u = as_used(phasor.u, 1);
    result.slices.all.push_back(
        steady_slice(Eigen::Map<const Frame>(u.data(), std::ssize(u)), two_pi * frequency));
    if (options.noise_sd) result.slices.all.back().stated_noise = std::pow(*options.noise_sd, 2);
  }
  std::erase_if(result.slices.all, [](const FrequencySlice& slice) { return !(slice.u.stableNorm() > 0); });
  if (result.slices.all.empty()) {
    throw NoFit(Obstacle::no_run_of_frames);
  }
  for (FrequencySlice& slice : result.slices.all) normalise(slice);
}

void add_gridded(const Observation& observation, const SlicingOptions& options, SlicedRecord& result) {
  const Grid& grid = observation.grid;
  FrequencySlices& slices = result.slices;
  slices.lattice = {grid.nx, grid.ny, grid.is_line() ? 1 : grid.dy / grid.dx};
  slices.spacing = grid.dx;
  add_slices(observation, grid, {}, options, result);
  for (FrequencySlice& slice : slices.all) {
    guess_noise_and_wavenumber(slices.lattice, slice);
    result.sensors = result.sensors.cwiseMax(slice.sensors);
  }
}

// Their traces are cleaned and transformed as a line that winds through them.
void add_scattered(const Observation& observation, const SlicingOptions& options, SlicedRecord& result) {
  const Grid& grid = observation.grid;
  const std::vector<Position> relative = from_first_node(observation);
  const std::vector<int> order = neighbourly_order(relative, grid.is_line());
  add_slices(observation, trace_grid(observation), order, options, result);
  std::vector<Position> positions;
  for (const int sensor : order) positions.push_back(relative[sensor]);
  const auto node_of = [&](std::size_t sensor) {
    return static_cast<Eigen::Index>(nearest_location(grid, positions[sensor]));
  };
  for (std::size_t sensor = 0; sensor < positions.size(); ++sensor) result.sensors(node_of(sensor)) = 1;
  for (std::size_t& sensor : result.cleaning.wild) sensor = node_of(sensor);
  FrequencySlices& slices = result.slices;
  gather_on_lattice(positions, {(grid.nx - 1) * grid.dx, (grid.ny - 1) * grid.dy}, slices);
  result.step = {grid.dx / slices.spacing, grid.dy / (slices.spacing * slices.lattice.aspect)};
}

}  // namespace

bool is_one_period(const Observation& record, std::optional<double> frequency) {
  const int nt = record.grid.nt;
  if (nt < fewest_frames) return true;
  if (frequency && std::abs(*frequency * nt * record.grid.dt - 1) < 1e-3) return true;
  return nt <= most_phases && repeats_once(record);
}

double frequency_of(const Phasor& phasor, const Observation& observation, std::optional<double> asked) {
  const bool is_one_tone = recordings_of(observation).empty() &&
                           std::ranges::all_of(observation.phasors, [&](const Phasor& other) {
                             return other.frequency == phasor.frequency;
                           });
  return is_one_tone || !(phasor.frequency > 0) ? asked.value_or(phasor.frequency) : phasor.frequency;
}

SlicedRecord slice_observation(const Observation& observation, const SlicingOptions& options) {
  const Grid& grid = observation.grid;
  SlicedRecord result;
  result.sensors = Reals::Zero(static_cast<Eigen::Index>(grid.locations()));
  result.is_white = observation.phasors.empty();
  (observation.positions.empty() ? add_gridded : add_scattered)(observation, options, result);
  FrequencySlices& slices = result.slices;
  const double dominant = dominant_frequency(slices.all);
  if (!(dominant > 0)) throw NoFit(Obstacle::no_change);
  slices.frequency = options.frequency ? two_pi * *options.frequency : dominant;
  result.dominant = dominant / slices.frequency;
  for (FrequencySlice& slice : slices.all) change_unit_of_time(slice, slices.frequency);
  return result;
}

std::map<std::string, std::vector<GivenValue>> given_values(const Maps& given, const Grid& grid,
                                                            Position first, Position step) {
  std::map<std::string, std::vector<GivenValue>> values;
  for (const auto& [name, map] : given) {
    for (int node = 0; node < std::ssize(map); ++node) {
      const int x = node / grid.ny, y = node % grid.ny;
      if (std::isfinite(map[node]))
        values[name].push_back({first.x + x * step.x, first.y + y * step.y, map[node]});
    }
  }
  return values;
}

}  // namespace sdpinn
