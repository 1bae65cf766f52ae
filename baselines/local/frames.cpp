#include "baselines/local/frames.hpp"

#include <omp.h>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <future>
#include <numbers>
#include <numeric>

#include "common/numerics/conjugate_gradients.hpp"
#include "common/numerics/fft.hpp"
#include "common/observation.hpp"
#include "common/signal/traces.hpp"
#include "common/wording.hpp"

namespace sdpinn::local {
namespace {

using std::numbers::pi;
constexpr std::size_t most_frames = 8;  // the most frequencies that are taken from one recording
constexpr double least_power = 0.1;     // a frequency is kept if it has this share of the best one's score
constexpr double rise_share = 0.15;     // the share of the record that is tapered, at either end
// A mode's wavenumbers lie within this factor of their peak.
constexpr double mode_reach = 1.45;
constexpr double other_mode_power = 0.04;  // a second mode counts if it has this share of the peak power
constexpr double greatest_turn = 2.2;      // radians between neighbours, beyond which a wave is near aliasing
constexpr double peak_sigma = 0.04;        // the relative sigma of a speed from a spectrum's peak
constexpr double least_offset = 0.15;      // an offset under this share of the frame's RMS is left in
constexpr int filling_steps = 80;          // the most iterations of conjugate gradients in fill()
constexpr double filling_ridge = 1e-4;     // relative to the operator's square

double power_of(const Plane& values) {
  return std::transform_reduce(values.begin(), values.end(), 0.0, std::plus(),
                               [](Complex z) { return std::norm(z); });
}

// The taper and its first two derivatives, per frame.
std::array<double, 3> taper_at(int t, int nt) {
  const double rise = std::min(std::max(rise_share * nt, 6.0), nt / 2.0);
  const double share = std::min(std::min(t + 0.5, nt - t - 0.5) / rise, 1.0), angle = 2 * pi * share;
  return {share - std::sin(angle) / (2 * pi), (2 * t < nt ? 1 : -1) * (1 - std::cos(angle)) / rise,
          2 * pi * std::sin(angle) / (rise * rise)};
}

// Calls visit(location, trace) for each measured trace, less its mean.
template <class Visit>
void for_each_trace(const Field& u, const Grid& grid, const Visit& visit) {
  Map filled(grid.nt);
  for (std::size_t location = 0; location < grid.locations(); ++location) {
    const auto trace = std::span(u).subspan(location * grid.nt, grid.nt);
    if (2 * moments_of(trace).count < trace.size()) continue;
    copy_centred_and_filled(trace, filled);
    visit(location, filled);
  }
}

// The best frequency bins. A bin scores by its cross-power between neighbouring traces, which drift and noise
// lack, times the squared frequency, since a shorter wave says more of the speed.
std::vector<int> strongest_bins(const Field& u, const Grid& grid) {
  RealFft fft(grid.nt);
  Map taper;
  for (int t = 0; t < grid.nt; ++t) taper.push_back(taper_at(t, grid.nt)[0]);
  Plane before(fft.bins().size()), shared(before), sum(before);
  Map power(before.size());
  double traces = 1e-9;
  for_each_trace(u, grid, [&](std::size_t, const Map& trace) {
    std::ranges::transform(trace, taper, fft.samples().begin(), std::multiplies());
    fft.forward();
    for (std::size_t bin = 0; bin < shared.size(); ++bin) {
      shared[bin] += fft.bins()[bin] * std::conj(before[bin]);
      power[bin] += std::norm(fft.bins()[bin]);
      sum[bin] += before[bin] = fft.bins()[bin];
    }
    ++traces;
  });
  const auto score = [&](int bin) {
    const double common = std::abs(shared[bin] - std::norm(sum[bin]) / traces);
    return 1.0 * bin * bin * common * std::pow(common / (power[bin] + 1e-300), 2);
  };
  std::vector<int> bins(std::max(grid.nt * 2 / 5, 1));
  std::iota(bins.begin(), bins.end(), 1);
  // Once the phase changes by nearly pi from sensor to sensor, all shorter waves alias.
  const auto is_too_short = [&, loud = least_power * least_power * std::ranges::max(power)](int bin) {
    return power[bin] > loud && std::abs(shared[bin]) > power[bin] / 2 &&
           std::abs(std::arg(shared[bin])) > greatest_turn;
  };
  const auto first_too_short = std::ranges::find_if(bins, is_too_short);
  if (std::any_of(bins.begin(), first_too_short,
                  [&](int bin) { return power[bin] > least_power * least_power * std::ranges::max(power); }))
    bins.erase(first_too_short, bins.end());
  std::ranges::stable_sort(bins, std::greater(), score);
  std::erase_if(bins, [&, least = least_power * score(bins[0])](int bin) { return score(bin) < least; });
  bins.resize(std::min(bins.size(), most_frames));
  return bins;
}

// The components of a recording all use the bins of the one with most variance.
std::vector<int> shared_bins(std::span<const Field* const> components, const Grid& grid) {
  const auto loudness = [](const Field* u) { return moments_of(*u).variance; };
  return strongest_bins(*std::ranges::max(components, {}, loudness), grid);
}

void add_record(std::span<const Field* const> components, const Grid& grid, std::optional<double> frequency,
                std::vector<Frame>& frames) {
  // A taper would mix a period's one frequency with its mean and its harmonics.
  const bool is_one_period =
      grid.nt < fewest_frames || std::abs(frequency.value_or(0) * grid.nt * grid.dt - 1) < 1e-3;
  for (const int bin : is_one_period ? std::vector{1} : shared_bins(components, grid)) {
    const double turn = 2 * pi * bin / grid.nt;
    Plane plain(grid.nt), twice(grid.nt);
    for (int t = 0; t < grid.nt; ++t) {
      const auto [taper, slope, bend] = is_one_period ? std::array{1.0, 0.0, 0.0} : taper_at(t, grid.nt);
      plain[t] = taper * std::polar(1.0, -turn * t);
      twice[t] = Complex(taper - bend / (turn * turn), 2 * slope / turn) * std::polar(1.0, -turn * t);
    }
    for (const Field* u : components) {
      Frame& frame = frames.emplace_back(Frame{turn / grid.dt, Plane(grid.locations()),
                                               Plane(grid.locations()), std::vector<bool>(grid.locations())});
      for_each_trace(*u, grid, [&](std::size_t location, const Map& trace) {
        frame.u[location] = std::inner_product(trace.begin(), trace.end(), plain.begin(), Complex());
        frame.inertia[location] = std::inner_product(trace.begin(), trace.end(), twice.begin(), Complex());
        frame.is_measured[location] = true;
      });
    }
  }
}

Frame frame_of(const Phasor& phasor, double frequency) {
  Frame frame{2 * pi * frequency, phasor.u, {}, {}};
  for (Complex& value : frame.u) {
    frame.is_measured.push_back(std::isfinite(std::abs(value)));
    if (!frame.is_measured.back()) value = 0;
  }
  frame.inertia = frame.u;
  return frame;
}

// The centre of the strongest ring in the frame's spatial spectrum. The mean over the sensors is no wave, and
// is removed first.
ModePeak strongest_mode(const Frame& frame, const Grid& grid, PlaneFft& fft) {
  const auto fade = [](std::size_t at, int nodes) { return std::sin(pi * (at + 1.0) / (nodes + 1)); };
  Plane faded(frame.u.size());
  Complex mean;
  double weights = 1e-300;
  for (std::size_t i = 0; i < faded.size(); ++i) {
    faded[i] = frame.is_measured[i] ? fade(i / grid.ny, grid.nx) * fade(i % grid.ny, grid.ny) : 0;
    mean += faded[i] * frame.u[i];
    weights += faded[i].real();
  }
  for (std::size_t i = 0; i < faded.size(); ++i) faded[i] *= frame.u[i] - mean / weights;
  fft.load(faded, grid);
  fft.forward();
  const double step = std::max(fft.step_x(), fft.step_y());
  const Map& wavenumbers = fft.wavenumbers();
  Map rings(static_cast<std::size_t>(std::ranges::max(wavenumbers) / step) + 2), peaks = rings;
  // Summing the power's squares keeps the noise in a long ring from adding up to a false peak.
  for (std::size_t bin = 0; bin < wavenumbers.size(); ++bin) {
    const auto ring = std::lround(wavenumbers[bin] / step);
    rings[ring] += std::pow(std::norm(fft.values()[bin]), 2);
    peaks[ring] = std::max(peaks[ring], std::norm(fft.values()[bin]));
  }
  const auto top = std::max_element(rings.begin() + 1, rings.end()) - rings.begin();
  double sum = 0, moment = 0, other = 0;
  for (int ring = 1; ring + 1 < std::ssize(rings); ++ring) {
    const bool is_own = ring * mode_reach >= top && ring <= top * mode_reach;
    sum += is_own ? rings[ring] : 0;
    moment += is_own ? ring * rings[ring] : 0;
    if (!is_own && peaks[ring] > std::max(peaks[ring - 1], peaks[ring + 1]))
      other = std::max(other, peaks[ring]);
  }
  return {step * moment / sum, other / peaks[top]};
}

}  // namespace

std::vector<ModePeak> strongest_modes(const Frames& frames) {
  PlaneFft fft(frames.grid, 2 * frames.grid.nx, 2 * frames.grid.ny);
  std::vector<ModePeak> peaks;
  peaks.reserve(frames.all.size());
  for (const Frame& frame : frames.all) peaks.push_back(strongest_mode(frame, frames.grid, fft));
  return peaks;
}

// A weighted regression of log slowness on log frequency, with a ridge that favours no dispersion.
void fit_dispersion(Frames& frames, const std::vector<ModePeak>& peaks, std::optional<double> frequency,
                    bool may_disperse) {
  constexpr double prior_span = 0.03;  // over a narrower spread of log frequency, the ridge dominates
  std::map<double, double> speeds;
  double total = 0, level = 0, slowness = 0, level2 = 0, both = 0, other = 0;
  for (std::size_t k = 0; const Frame& frame : frames.all) {
    const auto [wavenumber, other_power] = peaks[k++];
    if (!(wavenumber > 0)) continue;
    speeds.emplace(frame.omega / (2 * pi), frame.omega / wavenumber);
    const double weight = power_of(frame.u), l = std::log(frame.omega), s = std::log(wavenumber) - l;
    total += weight;
    level += weight * l;
    slowness += weight * s;
    level2 += weight * l * l;
    both += weight * l * s;
    other += weight * other_power;
  }
  if (!(total > 0)) throw InputError("the field does not vary in space and time, so it has no wavenumber");
  for (const auto& [own_frequency, speed] : speeds) {
    frames.peaks.frequency.push_back(own_frequency);
    frames.peaks.speed.push_back(speed);
    // The peak gives the speed where the wave is strongest, which may be another place at each frequency.
    frames.peaks.sigma.push_back(peak_sigma * speed);
  }
  const double fitted =
      (both - level * slowness / total) / (level2 - level * level / total + prior_span * prior_span * total);
  const double slope = may_disperse ? std::clamp(fitted, -0.6, 0.5) : 0;
  const auto wavenumber_at = [&](double omega) {
    return omega * std::exp(slowness / total + slope * (std::log(omega) - level / total));
  };
  frames.omega = frequency ? 2 * pi * *frequency : std::exp(level / total);
  frames.wavenumber = wavenumber_at(frames.omega);
  frames.exponent = 1 + slope;
  frames.has_other_modes = other > other_mode_power * total;
  for (Frame& frame : frames.all) {
    frame.wavenumber = wavenumber_at(frame.omega);
    for (std::size_t i = 0; i < frame.u.size(); ++i)
      frame.inertia[i] += slope * (frame.inertia[i] - frame.u[i]);
  }
}

// The normal equations for the values in the gaps are solved by conjugate gradients.
void fill(Plane& u, const std::vector<bool>& is_fixed, const Operator& helmholtz, double scale) {
  const double ridge = filling_ridge * scale * scale;
  const auto normal = [&](const Eigen::ArrayXcd& in) {
    const Plane twice = helmholtz(helmholtz(Plane(in.begin(), in.end()), false), true);
    Eigen::ArrayXcd out(in.size());
    for (Eigen::Index i = 0; i < in.size(); ++i) out(i) = is_fixed[i] ? 0 : twice[i] + ridge * in(i);
    return out;
  };
  constexpr double rounding = 1e-12;
  auto values = Eigen::ArrayXcd::Map(u.data(), std::ssize(u));
  values -= conjugate_gradients(normal(values), normal, {filling_steps, rounding});
}

double Frames::wavelength() const { return 2 * pi / wavenumber; }

Frames frames_of(const Observation& observation, std::optional<double> frequency) {
  Frames frames{observation.grid, {}};
  const std::vector<const Field*> records = recordings_of(observation);
  const std::size_t components = observation.components;
  for (std::size_t first = 0; first + components <= records.size(); first += components)
    add_record(std::span(records).subspan(first, components), observation.grid, frequency, frames.all);
  for (const Phasor& phasor : observation.phasors) {
    const bool is_stated = phasor.frequency > 0 && (observation.phasors.size() > components || !frequency);
    if (!is_stated && !frequency)
      throw InputError(
          fmt::format("the data are complex, and their frequency is missing; give {}", flag("frequency")));
    frames.all.push_back(frame_of(phasor, is_stated ? phasor.frequency : *frequency));
  }
  double largest = 1e-300;
  for (const Frame& frame : frames.all)
    largest =
        std::max(largest, std::abs(std::ranges::max(frame.u, {}, [](Complex z) { return std::abs(z); })));
  for (Frame& frame : frames.all) {
    for (Plane* plane : {&frame.u, &frame.inertia}) {
      for (Complex& value : *plane) value /= largest;
    }
  }
  return frames;
}

void fill_gaps(Frames& frames, const Map& slowness) {
  share_out(frames.threads, frames.all.size(), [&](std::size_t k) {
    Frame& frame = frames.all[k];
    Map squares = slowness;
    for (double& square : squares) square *= frame.wavenumber * frame.wavenumber;
    const Laplacian laplacian(frames.grid, frame.wavenumber);
    const Operator helmholtz = [&](const Plane& u, bool transposed) {
      return laplacian.helmholtz(u, squares, transposed);
    };
    for (Plane* plane : {&frame.u, &frame.inertia})
      fill(*plane, frame.is_measured, helmholtz, frame.wavenumber * frame.wavenumber);
  });
}

// A wave's own mean is not zero, but the mean of its Helmholtz residual nearly is. A constant c leaves k^2 c.
void remove_offsets(Frames& frames) {
  const Grid& grid = frames.grid;
  for (Frame& frame : frames.all) {
    const double square = frame.wavenumber * frame.wavenumber;
    const Plane left = Laplacian(grid, frame.wavenumber).helmholtz(frame.u, Map(grid.locations(), square));
    Complex sum;
    double power = 0, count = 1e-300;
    for (int i = 0; i < std::ssize(left); ++i) {
      if (!frame.is_measured[i] || !is_inner(grid, i / grid.ny, i % grid.ny)) continue;
      sum += left[i] / square;
      power += std::norm(frame.u[i]);
      ++count;
    }
    // A medium that varies leaves a small mean residual too, which is no offset.
    if (std::norm(sum / count) < least_offset * least_offset * power / count) continue;
    for (Plane* plane : {&frame.u, &frame.inertia}) {
      for (Complex& value : *plane) value -= sum / count;
    }
  }
}

void share_out(int threads, std::size_t count, const std::function<void(std::size_t)>& task) {
  const std::size_t workers = std::min<std::size_t>(threads > 0 ? threads : omp_get_max_threads(), count);
  std::vector<std::future<void>> running;
  for (std::size_t first = 0; first < workers; ++first) {
    running.push_back(std::async(first == 0 ? std::launch::deferred : std::launch::async, [&, first] {
      for (std::size_t k = first; k < count; k += workers) task(k);
    }));
  }
  for (std::future<void>& worker : running) worker.get();
}

}  // namespace sdpinn::local
