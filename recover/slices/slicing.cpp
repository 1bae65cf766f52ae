#include "recover/slices/slicing.hpp"

#include <algorithm>
#include <numbers>

#include "common/observation.hpp"
#include "common/signal/spectrum.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/slices/frequencies.hpp"
#include "recover/slices/scatter.hpp"
#include "recover/slices/taper.hpp"
#include "recover/slices/transform.hpp"

namespace sdpinn {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr int most_for_scan = 10;        // slices of a plane, whose cost grows with their number
constexpr int most_for_line = 32;        // slices of a line, whose cost is negligible
constexpr int fewest_per_recording = 4;  // however many recordings share those limits
// A record is slow if its strongest wave has fewer periods than this in it. Its mean is then informative.
constexpr double slow_bins = 1;
constexpr double leaked_bins = 1.5;  // a field whose frequency is this far from its bin's is leakage
constexpr double echo_bins = 0.1;    // so is a field whose frequency is this near the strongest one's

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
  // In a slow record, a steep taper's derivatives would outweigh the record's.
  if (is_slow) {
    taper = gradual_taper(nt - 1);
    strongest = find_strongest();
  }
  // A bin whose field has quite another frequency, or the strongest one's, holds only what the taper leaks
  // into it. With such bins, three thermal and tidal recordings lose their status.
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
  if (slices.all.size() > before + 1) slices.overlap = overlap_of(taper);
  if (options.may_use_mean && is_slow)
    slices.all.push_back(tapered_slice(record, test_function(gradual_taper(nt), 0)));
}

void add_record(Observation record, const SlicingOptions& options, const BinChoice& choice,
                SlicedRecord& result) {
  const std::size_t first = result.slices.all.size();
  if (!prepare(record, options, result)) return;
  const SpectrumSummary spectrum = summarise_spectrum(record);
  result.is_white = result.is_white && !spectrum.has_signal;
  add_tapered(record, spectrum.noise_variance, options, choice, result.slices);
  for (std::size_t j = first; options.noise_sd && j < result.slices.all.size(); ++j)
    result.slices.all[j].stated_noise = noise_in_band(record, std::pow(*record.noise_sd, 2));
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
    const Phasor phasor{frequency_of(*chosen, observation, options.frequency), as_used(chosen->u, 1)};
    result.slices.all.push_back(phasor_slice(phasor, options));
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

// Scattered sensors' traces are cleaned and transformed as a line that winds through them.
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
  choose_unit_of_time(options.frequency, result);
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
