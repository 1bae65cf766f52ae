#include "recover/slices/wave_bands.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <numeric>

#include "common/mask.hpp"
#include "common/numerics/fft.hpp"
#include "common/observation.hpp"
#include "common/signal/condense.hpp"
#include "common/signal/traces.hpp"
#include "recover/numerics/box_fft.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/slices/slicing.hpp"
#include "recover/slices/taper.hpp"
#include "recover/slices/wild_values.hpp"

namespace sdpinn {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;
constexpr double band_width = 0.12;          // of the frequency's logarithm
constexpr int most_in_band = 32;             // frames
constexpr int most_values_in_band = 200000;  // frames times nodes; it bounds the cost of a large scan
constexpr int fewest_in_band = 3;            // frames, however large the scan is
constexpr int longest_kept = 4096;           // in frames; a longer record is condensed
// A bin whose field has a frequency so many bins from its own holds only what the taper leaks into it.
constexpr double strayed_bins = 1.5;

// A frame, and the RMS by which it was divided.
using ScaledFrame = std::pair<double, WaveFrame>;

int band_of(double omega) { return static_cast<int>(std::floor(std::log(omega) / band_width)); }

std::size_t room_in_band(std::size_t nodes) {
  return std::clamp<std::size_t>(most_values_in_band / nodes, fewest_in_band, most_in_band);
}

// A taper for the changes from frame to frame. It falls to 0 at each long gap that most sensors share.
Taper taper_round_gaps(const Observation& record) {
  const int nt = record.grid.nt;
  Taper taper{Reals::Zero(nt - 1), Reals::Zero(nt - 1), Reals::Zero(nt - 1)};
  for (const auto& [begin, end] : runs_of_frames(record)) {
    if (end - begin < fewest_frames) continue;
    const Taper own = flat_taper(end - begin - 1, nt);
    for (int order = 0; order < 3; ++order) taper[order].segment(begin, end - begin - 1) = own[order];
  }
  return taper;
}

// An FFT whose length has a large prime factor takes up to twenty times as long as a padded one.
int padded_length(int length) { return length_with_factors(length, 1, {2, 3, 5, 7, 11, 13}); }

// Calls visit(chunk, location, the spectrum) with each measured trace's changes under these weights.
template <class Visit>
void for_each_spectrum(const Observation& record, const Reals& weights, int chunks, const Visit& visit) {
  const std::size_t locations = record.grid.locations();
  parallel_for(chunks, [&](int chunk) {
    RealFft fft(padded_length(static_cast<int>(weights.size())));
    Eigen::Map<Reals> samples(fft.samples().data(), std::ssize(fft.samples()));
    samples.setZero();
    for (std::size_t i = chunk * locations / chunks; i < (chunk + 1) * locations / chunks; ++i) {
      const Eigen::Map<const Reals> trace(trace_at(record, i).data(), record.grid.nt);
      if (std::isnan(trace(0))) continue;
      samples.head(weights.size()) =
          weights.cwiseProduct(trace.tail(weights.size()) - trace.head(weights.size()));
      fft.forward();
      visit(chunk, i, fft.bins());
    }
  });
}

Flags sensor_flags(const Observation& record) {
  return Flags::NullaryExpr(static_cast<Eigen::Index>(record.grid.locations()),
                            [&](Eigen::Index i) { return !std::isnan(trace_at(record, i)[0]); });
}

std::vector<int> loudest_in_each_band(const Reals& sizes, double omega_of_bin, std::size_t room) {
  std::vector<int> bins(std::max<Eigen::Index>(sizes.size() - 2, 0));
  std::iota(bins.begin(), bins.end(), 1);
  std::ranges::stable_sort(bins, std::greater(), [&](int bin) { return sizes(bin); });
  std::map<int, std::size_t> counts;
  std::vector<int> kept;
  for (const int bin : bins) {
    if (sizes(bin) > 0 && ++counts[band_of(bin * omega_of_bin)] <= room) kept.push_back(bin);
  }
  return kept;
}

void add_tapered_frames(const Observation& record, const Taper& taper, std::vector<ScaledFrame>& frames) {
  constexpr int chunks = 8;
  const int length = padded_length(record.grid.nt - 1);
  const auto nodes = static_cast<Eigen::Index>(record.grid.locations());
  Dense<double> powers = Dense<double>::Zero(length / 2 + 1, chunks);
  for_each_spectrum(record, taper[0], chunks, [&](int chunk, std::size_t, auto spectrum) {
    for (Eigen::Index bin = 0; bin < powers.rows(); ++bin) powers(bin, chunk) += std::norm(spectrum[bin]);
  });
  const Reals sizes = (powers.rowwise().sum() / nodes).cwiseSqrt();
  const double turn = full_turn / length;
  const std::vector<int> bins = loudest_in_each_band(sizes, turn / record.grid.dt, room_in_band(nodes));
  std::vector<WaveFrame> found(bins.size());
  const Flags measured = sensor_flags(record);
  parallel_for(static_cast<int>(bins.size()), [&](int k) {
    found[k] = {bins[k] * turn / record.grid.dt, {3, Amplitudes::Zero(nodes)}, measured};
  });
  for (int order = 0; order < 3; ++order) {
    std::vector<Complex> factors;
    for (const int bin : bins) factors.push_back(std::pow(Complex(0, 1 / (bin * turn)), order) / sizes(bin));
    for_each_spectrum(record, taper[order], chunks, [&](int, std::size_t node, auto spectrum) {
      for (std::size_t k = 0; k < bins.size(); ++k)
        found[k].parts[order](static_cast<Eigen::Index>(node)) = factors[k] * spectrum[bins[k]];
    });
  }
  for (std::size_t k = 0; k < bins.size(); ++k) {
    const double stray = (found[k].u().conjugate() * found[k].parts[1]).real().mean() * bins[k];
    // The changes are larger than the field itself by this sine.
    if (std::abs(stray) < strayed_bins)
      frames.emplace_back(sizes(bins[k]) / std::sin(bins[k] * turn / 2), std::move(found[k]));
  }
}

// `u` may hold several components in a row.
void add_steady_frame(const Frame& u, double omega, WaveBands& bands, std::vector<ScaledFrame>& frames) {
  Flags measured = u.array().isFinite();
  const auto scaled_to = [&](double size) {
    return Amplitudes((measured.select(u, 0) * (1 / size)).cast<std::complex<float>>());
  };
  const auto rms = [&] { return Frame(measured.select(u, 0)).stableNorm() / std::sqrt(u.size()); };
  if (!(rms() > 0)) return;
  const Amplitudes all = scaled_to(rms());
  const int nodes = bands.box.nodes();
  for (Eigen::Index first = 0; first < u.size(); first += nodes) {
    auto own = measured.segment(first, nodes);
    const Flags empty = own && empty_slices(bands.box, all.segment(first, nodes));
    const Flags wild = wild_values(bands.box, all.segment(first, nodes), own && !empty);
    own = own && !empty && !wild;
    for (int node = 0; node < nodes; ++node) {
      if (wild(node) && std::ranges::count(bands.cleaning.wild, node) == 0)
        bands.cleaning.wild.push_back(node);
      if (empty(node)) bands.empty_slices.insert(node % bands.box.shape[2]);
    }
  }
  if (const double size = rms(); size > 0) frames.push_back({size, {omega, {scaled_to(size)}, measured}});
}

// Whether neighbours along x share more than chance would give them, in any band.
bool has_coherence(const WaveBands& bands) {
  constexpr float chance = 5;  // standard errors
  const int shift = bands.box.stride(0);
  return std::ranges::any_of(bands.all, [&](const WaveBand& band) {
    const Amplitudes& u = band.frames.front().u();
    const Amplitudes products = u.head(u.size() - shift).conjugate() * u.tail(u.size() - shift);
    return std::norm(products.sum()) > chance * chance * products.abs2().sum();
  });
}

void add_period(Observation record, WaveBands& bands, std::vector<ScaledFrame>& frames) {
  fill_traces(record);
  const int nt = record.grid.nt;
  Frame u = Frame::Zero(static_cast<Eigen::Index>(record.grid.locations()));
  for (Eigen::Index node = 0; node < u.size(); ++node) {
    const auto trace = trace_at(record, node);
    for (int t = 0; t < nt; ++t) u(node) += (trace[t] - trace[0]) * std::polar(1.0, -full_turn * t / nt);
  }
  add_steady_frame(u, full_turn / (nt * record.grid.dt), bands, frames);
}

void add_recording(Observation record, const BandOptions& options, WaveBands& bands,
                   std::vector<ScaledFrame>& frames) {
  if (is_one_period(record, options.frequency)) {
    bands.is_one_period = true;
    return add_period(std::move(record), bands, frames);
  }
  bands.cleaning.add(remove_outliers(record, options.clutter));
  if (options.condense && record.grid.nt > longest_kept)
    record = condense(std::move(record), {.max_frames = longest_kept}).observation;
  const Taper taper = taper_round_gaps(record);
  fill_traces(record);
  add_tapered_frames(record, taper, frames);
}

std::vector<WaveBand> in_bands(std::vector<ScaledFrame> frames, std::size_t room) {
  std::ranges::stable_sort(frames, std::greater(), &ScaledFrame::first);
  std::map<int, std::vector<ScaledFrame>> groups;
  for (ScaledFrame& frame : frames) {
    auto& group = groups[band_of(frame.second.omega)];
    if (group.size() < room) group.push_back(std::move(frame));
  }
  std::vector<WaveBand> bands;
  for (auto& [index, group] : groups) {
    WaveBand& band = bands.emplace_back();
    band.size = group.front().first;
    double total = 0;
    for (auto& [size, frame] : group) {
      const double share = size / group.front().first;
      for (Amplitudes& part : frame.parts) part *= static_cast<float>(share);
      band.level += share * share * std::log(frame.omega);
      total += share * share;
      band.frames.push_back(std::move(frame));
    }
    band.level /= total;
  }
  return bands;
}

// Concatenates the `count` arrays at(first), at(first + 1) and so on.
template <class At>
auto joined(std::size_t first, int count, const At& at) {
  auto all = at(first);
  for (int k = 1; k < count; ++k) all.insert(all.end(), at(first + k).begin(), at(first + k).end());
  return all;
}

}  // namespace

Amplitudes WaveFrame::for_power(float power) const {
  if (is_steady()) return u();
  return u() + power * parts[1] + power * (power - 1) / 2 * parts[2];
}

Band WaveBand::edges() const {
  const int index = band_of(frames.front().omega);
  return {std::exp(index * band_width) / full_turn, std::exp((index + 1) * band_width) / full_turn};
}

std::vector<WaveFrame*> frames_in(std::vector<WaveBand>& bands) {
  std::vector<WaveFrame*> frames;
  for (WaveBand& band : bands) {
    for (WaveFrame& frame : band.frames) frames.push_back(&frame);
  }
  return frames;
}

WaveBands wave_bands_of(const Observation& observation, const BandOptions& options) {
  const Grid& grid = observation.grid;
  WaveBands bands;
  const std::array spacings{grid.dx, grid.dy, grid.dz};
  bands.box = {grid.is_volume() ? 3 : grid.is_line() ? 1 : 2, {grid.nx, grid.ny, grid.nz}};
  bands.spacing = *std::max_element(spacings.begin(), spacings.begin() + bands.box.axes);
  for (int axis = 0; axis < bands.box.axes; ++axis)
    bands.box.step[axis] = static_cast<float>(spacings[axis] / bands.spacing);
  const int components = bands.components = options.as_vectors ? observation.components : 1;
  bands.object =
      Flags::NullaryExpr(bands.box.nodes(), [&](Eigen::Index i) { return is_in_mask(observation, i); });
  std::vector<ScaledFrame> frames;
  const auto records = recordings_of(observation);
  // Traces are cleaned and transformed as a plane's, so a volume's columns are laid side by side.
  const Grid traces = grid.is_volume()
                          ? Grid{components * grid.nx * grid.ny, grid.nz, grid.nt, grid.dy, grid.dz, grid.dt}
                          : grid;
  for (std::size_t r = 0; r < records.size(); r += components) {
    Field u = joined(r, components, [&](std::size_t k) -> const Field& { return *records[k]; });
    add_recording({traces, std::move(u), {}, observation.band, observation.noise_sd}, options, bands, frames);
  }
  const std::vector<Phasor>& phasors = observation.phasors;
  for (std::size_t p = 0; p < phasors.size(); p += components) {
    const auto u = joined(
        p, components, [&](std::size_t k) -> const auto& { return phasors[k].u; });
    add_steady_frame(Eigen::Map<const Frame>(u.data(), std::ssize(u)),
                     full_turn * frequency_of(phasors[p], observation, options.frequency), bands, frames);
  }
  bands.all = in_bands(std::move(frames), room_in_band(grid.locations()) *
                                              std::max<std::size_t>(records.size() / components, 1));
  bands.is_white = !has_coherence(bands);
  return bands;
}

}  // namespace sdpinn
