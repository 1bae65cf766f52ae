#include "recover/slices/sensor_slices.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <set>
#include <utility>

#include "common/observation.hpp"
#include "common/signal/spectrum.hpp"
#include "recover/slices/scatter.hpp"
#include "recover/slices/tones.hpp"
#include "recover/slices/transform.hpp"

namespace sdpinn {
namespace {

// A burst that fills its record has about this many independent frequencies.
constexpr int most_frequencies = 14;
// A difference of this many standard errors is not put down to noise.
constexpr double significant = 4;

struct PreparedRecord {
  int index = 0;
  Observation record;
  double noise_variance = 0;

  double duration() const { return (record.grid.nt - 1) * record.grid.dt; }
};

template <class Values>
Values picked(const SensorArray& array, const Values& values, std::size_t depth) {
  Values own(array.traces.size() * depth);
  for (std::size_t i = 0; i < array.traces.size(); ++i)
    std::copy_n(&values[array.traces[i] * depth], depth, &own[i * depth]);
  return own;
}

// The amplitude above the noise in bins of this resolution, times the root of the frequency, since short
// waves say more of a speed. It sums to 1, or is 0.
Reals weights_of_bins(const PreparedRecord& prepared, double resolution, int bins) {
  const Spectrum spectrum = mean_spectrum(prepared.record);
  const double floor = noise_in_band(prepared.record, prepared.noise_variance),
               chance = significant / std::sqrt(static_cast<double>(spectrum.traces));
  Reals weights = Reals::Zero(bins);
  for (int bin = 1; bin < bins; ++bin) {
    const auto own = static_cast<std::size_t>(std::lround(bin * resolution / spectrum.resolution));
    // Nearer the Nyquist frequency, the taper would fold the record over.
    if (own > 0 && 5 * own < 4 * spectrum.power.size() && spectrum.power[own] > floor * (1 + chance))
      weights(bin) = std::sqrt((spectrum.power[own] - floor) * bin);
  }
  return weights / std::max(weights.sum(), 1e-300);
}

// Angular frequencies at even quantiles of those weights. They reach down to long waves, against cycle
// skipping.
std::vector<double> choose_frequencies(const std::vector<PreparedRecord>& records, double resolution,
                                       int most) {
  const double step =
      std::ranges::min(records, {}, [](const auto& own) { return own.record.grid.dt; }).record.grid.dt;
  Reals sums = Reals::Zero(static_cast<int>(0.5 / (step * resolution)) + 1);
  for (const PreparedRecord& own : records)
    sums += weights_of_bins(own, resolution, static_cast<int>(sums.size()));
  std::partial_sum(sums.begin(), sums.end(), sums.begin());
  const double total = sums(sums.size() - 1);
  std::set<double> frequencies;
  for (int k = 0; k < most && total > 0; ++k) {
    const auto bin = std::ranges::lower_bound(sums, total * (k + 0.5) / most) - sums.begin();
    frequencies.insert(2 * std::numbers::pi * resolution * static_cast<double>(bin));
  }
  return {frequencies.begin(), frequencies.end()};
}

Frame first_derivative(const FrequencySlice& slice) { return slice.rate[1] * slice.u + slice.leakage[1]; }

// The complex rate s in u_t = s u. A burst that the record holds whole has exactly i omega. A tone or a decay
// has a rate of its own, on which the loud sensors agree.
Complex common_rate(const std::vector<FrequencySlice>& slices, double omega) {
  std::vector<std::pair<double, Complex>> rates;
  for (const FrequencySlice& slice : slices) {
    const Frame derivative = first_derivative(slice);
    for (int i = 0; i < slice.u.size(); ++i) {
      if (slice.u(i) != 0.0) rates.emplace_back(std::abs(slice.u(i)), derivative(i) / slice.u(i));
    }
  }
  std::ranges::sort(rates, std::greater(), &std::pair<double, Complex>::first);
  const Frame loud =
      Frame::NullaryExpr((std::ssize(rates) + 1) / 2, [&](Eigen::Index i) { return rates[i].second; });
  const Complex usual(median_of(Reals(loud.real())), median_of(Reals(loud.imag()))), of_bin(0, omega);
  const double error = median_of(Reals((loud.array() - usual).abs())) / std::sqrt(loud.size());
  return std::abs(usual - of_bin) > significant * error && usual.imag() > 0 ? usual : of_bin;
}

std::vector<FrequencySlice> slices_at(const std::vector<PreparedRecord>& records,
                                      const std::vector<Taper>& tapers, double omega) {
  std::vector<FrequencySlice> slices;
  for (std::size_t r = 0; r < records.size(); ++r) {
    const auto& [index, record, noise_variance] = records[r];
    if (omega * record.grid.dt >= std::numbers::pi) continue;
    FrequencySlice& slice = slices.emplace_back(
        tapered_slice(record, on_changes(test_function(tapers[r], omega * record.grid.dt))));
    slice.recording = index;
    slice.noise = noise_in_band(record, noise_variance);
  }
  const Complex rate = common_rate(slices, omega);
  for (FrequencySlice& slice : slices) {
    slice.leakage = {Frame(), first_derivative(slice) - rate * slice.u, Frame()};
    slice.rate = {1, rate, rate * rate};
    slice.frequency = rate.imag();
  }
  return slices;
}

// The upper quartile of the sensors' power less that of pure noise, in units of the noise.
double usual_excess(const std::vector<FrequencySlice>& slices) {
  std::vector<double> powers{0};
  for (const FrequencySlice& slice : slices) {
    for (const Complex value : slice.u) powers.push_back(std::norm(value) / (slice.noise + 1e-300));
  }
  return quantile_of(powers, 0.75) - std::log(4.0);
}

void add_records(const std::vector<PreparedRecord>& records, FrequencySlices& result) {
  const double resolution = 1 / std::ranges::max_element(records, {}, &PreparedRecord::duration)->duration();
  std::vector<Taper> tapers;
  for (const PreparedRecord& own : records)
    tapers.push_back(taper_for_changes(own.record, own.noise_variance, Fall::as_it_rises));
  std::vector<std::vector<FrequencySlice>> found;
  for (const double omega : choose_frequencies(records, resolution, most_frequencies))
    found.push_back(slices_at(records, tapers, omega));
  // A few faulty sensors raise the mean spectrum where there is no wave.
  double best = 0;
  for (const std::vector<FrequencySlice>& slices : found) best = std::max(best, usual_excess(slices));
  std::erase_if(found, [&](const auto& slices) { return usual_excess(slices) < std::min(best / 10, 2.0); });
  // A tone shows in several bins, each with the tone's own frequency. The loudest stays.
  std::ranges::stable_sort(found, std::greater(), [](const auto& slices) {
    return std::accumulate(slices.begin(), slices.end(), 0.0, [](double sum, const FrequencySlice& slice) {
      return sum + slice.u.stableNorm();
    });
  });
  const std::size_t before = result.all.size();
  for (const std::vector<FrequencySlice>& slices : found) {
    const auto is_repeated_by = [&](const FrequencySlice& kept) {
      return std::abs(kept.frequency - slices.front().frequency) < std::numbers::pi * resolution;
    };
    if (!slices.empty() && std::ranges::none_of(result.all, is_repeated_by))
      result.all.insert(result.all.end(), slices.begin(), slices.end());
  }
  if (result.all.size() > before + records.size()) result.overlap = overlap_of(tapers.front());
}

void add_phasors(const Observation& observation, const SensorArray& array, const SlicingOptions& options,
                 FrequencySlices& result) {
  const std::vector<int> recordings = recordings_of_phasors(observation);
  const auto count = static_cast<int>(std::set(recordings.begin(), recordings.end()).size());
  for (const Phasor* chosen : best_phasors(observation, options.frequency, most_frequencies * count)) {
    const Phasor phasor{frequency_of(*chosen, observation, options.frequency), picked(array, chosen->u, 1)};
    result.all.push_back(phasor_slice(phasor, options));
    result.all.back().recording = recordings[chosen - observation.phasors.data()];
  }
}

}  // namespace

SensorArray sensor_array_of(const Observation& observation) {
  const Grid& grid = observation.grid;
  const std::vector<bool> is_measured = measured_traces(observation);
  const std::vector<Position> scattered = from_first_node(observation);
  std::vector<std::size_t> traces;
  std::vector<Position> places;
  for (std::size_t trace = 0; trace < is_measured.size(); ++trace) {
    if (!is_measured[trace]) continue;
    const auto [x, y] = std::div(static_cast<int>(trace), grid.ny);
    traces.push_back(trace);
    places.push_back(scattered.empty() ? Position{x * grid.dx, y * grid.dy} : scattered[trace]);
  }
  SensorArray array;
  if (places.empty()) return array;
  for (const int i : neighbourly_order(places, grid.is_line())) {
    array.traces.push_back(traces[i]);
    array.nodes.push_back(nearest_location(grid, places[i]));
    array.places.push_back({places[i].x / grid.dx, grid.is_line() ? 0 : places[i].y / grid.dx});
  }
  return array;
}

Observation record_at(const SensorArray& array, const Observation& observation, const Field& u) {
  const Grid line{.nx = array.size(), .nt = observation.grid.nt, .dt = observation.grid.dt};
  return {line, picked(array, u, line.nt), {}, observation.band, observation.noise_sd};
}

std::vector<int> recordings_of_phasors(const Observation& observation) {
  std::map<double, std::size_t> seen;  // by frequency
  std::vector<int> firsts, recordings;
  for (const Phasor& phasor : observation.phasors) {
    const std::size_t rank = seen[phasor.frequency]++;
    if (rank == firsts.size()) firsts.push_back(static_cast<int>(recordings.size()));
    recordings.push_back(firsts[rank]);
  }
  return recordings;
}

SlicedRecord slice_sensors(const Observation& observation, const SensorArray& array,
                           const SlicingOptions& options) {
  const Grid& grid = observation.grid;
  SlicedRecord result;
  result.is_white = observation.phasors.empty();
  FrequencySlices& slices = result.slices;
  slices.lattice = {grid.nx, grid.ny, grid.is_line() ? 1 : grid.dy / grid.dx};
  slices.spacing = grid.dx;
  std::vector<PreparedRecord> records;
  for (int index = 0; const Field* u : recordings_of(observation)) {
    Observation record = record_at(array, observation, *u);
    const std::size_t before = slices.all.size();
    if (prepare(record, options, result)) {
      if (const SpectrumSummary spectrum = summarise_spectrum(record); spectrum.has_signal) {
        result.is_white = false;
        std::ranges::move(steady_tones(record, noise_in_band(record, spectrum.noise_variance)),
                          std::back_inserter(slices.all));
        if (slices.all.size() == before)
          records.push_back({index, std::move(record), spectrum.noise_variance});
      }
    }
    for (std::size_t j = before; j < slices.all.size(); ++j) slices.all[j].recording = index;
    ++index;
  }
  if (!records.empty()) add_records(records, slices);
  add_phasors(observation, array, options, slices);
  std::erase_if(slices.all, [](const FrequencySlice& slice) { return !(slice.u.stableNorm() > 0); });
  if (slices.all.empty()) throw NoFit(Obstacle::no_run_of_frames);
  std::ranges::stable_sort(slices.all, {}, &FrequencySlice::frequency);
  for (FrequencySlice& slice : slices.all) {
    slice.noise = slice.stated_noise.value_or(slice.noise);
    normalise(slice);
  }
  result.sensors = Reals::Zero(static_cast<Eigen::Index>(grid.locations()));
  for (const std::size_t node : array.nodes) result.sensors(static_cast<Eigen::Index>(node)) = 1;
  // A sensor that is far louder than the rest in a few recordings only lies next to their sources.
  const std::vector<std::size_t> loud = std::exchange(result.cleaning.wild, {});
  for (const std::size_t sensor : std::set(loud.begin(), loud.end())) {
    if (2 * std::ranges::count(loud, sensor) > std::ssize(recordings_of(observation)))
      result.cleaning.wild.push_back(array.nodes[sensor]);
  }
  choose_unit_of_time(options.frequency, result);
  return result;
}

}  // namespace sdpinn
