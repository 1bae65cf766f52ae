#include "common/signal/wave_spectrum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "common/numerics/fft.hpp"
#include "common/observation.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

using Complex = std::complex<double>;
// Each frequency costs one transform in space, so a volume gets fewer.
constexpr int most_frequencies = 80, most_frequencies_of_volume = 24;
// Each axis is padded with zeros to at least this many nodes, which refines the step in k.
constexpr int shortest_line = 512, shortest_plane = 128, shortest_volume = 64;
constexpr int nodes_per_cell = 2;  // of the finer grid for scattered sensors

std::vector<Phasor> frames_of(const Observation& observation) {
  const int most = observation.grid.is_volume() ? most_frequencies_of_volume : most_frequencies;
  if (observation.u.empty()) {
    std::vector<Phasor> frames;
    const std::size_t step = (observation.phasors.size() - 1) / most + 1;
    for (std::size_t k = 0; k < observation.phasors.size(); k += step)
      frames.push_back(observation.phasors[k]);
    std::ranges::stable_sort(frames, {}, &Phasor::frequency);
    return frames;
  }
  const Observation record = first_recording(observation);
  const SpectrumSummary summary = summarise_spectrum(record);
  const int nt = record.grid.nt, length = std::max(2 * nt, 256);
  const double top = std::min({1.1 * summary.band.high, 4 * summary.rms_frequency, 0.5 / record.grid.dt});
  const int bins = std::clamp(static_cast<int>(top * length * record.grid.dt), 4, length / 2),
            step = (bins - 1) / most + 1;
  std::vector<Phasor> frames;
  for (int bin = step; bin <= bins; bin += step)
    frames.push_back({bin / (length * record.grid.dt), std::vector<Complex>(record.grid.locations())});
  RealFft fft(length);
  for (std::size_t location = 0; location < record.grid.locations(); ++location) {
    if (moments_of(trace_at(record, location)).count < 2) continue;
    copy_centred_and_filled(trace_at(record, location), fft.samples());
    std::ranges::fill(fft.samples().subspan(nt), 0);
    for (int t = 0; t < nt; ++t) fft.samples()[t] *= std::min(10 * std::min(t + 0.5, nt - t - 0.5) / nt, 1.0);
    fft.forward();
    for (std::size_t k = 0; k < frames.size(); ++k) frames[k].u[location] = fft.bins()[(k + 1) * step];
  }
  return frames;
}

// Each trace's node in a grid that is padded for the transform.
struct Padded {
  Grid grid;
  std::vector<std::size_t> nodes;
  std::vector<double> window;
};

Padded pad(const Observation& observation) {
  const Grid& grid = observation.grid;
  const int fine = observation.positions.empty() ? 1 : nodes_per_cell;
  const auto padded = [&](int nodes) {
    if (grid.is_volume()) return std::max((nodes * 5 / 4 + 15) / 16 * 16, shortest_volume);
    return nodes == 1 ? 1
                      : std::max<int>(std::bit_ceil<unsigned>(fine * nodes * 5 / 4),
                                      grid.is_line() ? shortest_line : shortest_plane);
  };
  Padded result{{padded(grid.nx), padded(grid.ny), 0, grid.dx / fine, grid.dy / fine, 1,
                 grid.is_volume() ? padded(grid.nz) : 1, grid.dz},
                {},
                {}};
  std::vector<Position> places = from_first_node(observation);
  for (int x = 0; x < grid.nx && observation.positions.empty(); ++x) {
    for (int y = 0; y < grid.ny; ++y) places.push_back({x * grid.dx, y * grid.dy});
  }
  for (const auto& [x, y] : places) {
    const auto fade = [](double at, int nodes) {
      return std::sin(std::numbers::pi * (at + 1) / (nodes + 1));
    };
    for (int z = 0; z < grid.nz; ++z) {
      result.nodes.push_back(nearest_location(result.grid, {x, y}) + z);
      result.window.push_back(fade(x / grid.dx, grid.nx) * fade(y / grid.dy, grid.ny) * fade(z, grid.nz));
    }
  }
  return result;
}

void transform_in_place(std::vector<Complex>& plane, const Grid& grid) {
  FftPlan({grid.nx, grid.ny, grid.nz}, plane.data(), FftDirection::forward).run(plane.data());
}

}  // namespace

WaveSpectrum wave_spectrum(const Observation& observation) {
  const auto [grid, nodes, window] = pad(observation);
  WaveSpectrum spectrum;
  const double step_x = 1 / (grid.nx * grid.dx), step_y = grid.is_line() ? 0 : 1 / (grid.ny * grid.dy);
  const double step_z = grid.is_volume() ? 1 / (grid.nz * grid.dz) : 0;
  spectrum.wavenumber_step = std::max({step_x, step_y, step_z});
  const double finest =
      std::min({grid.dx, grid.is_line() ? grid.dx : grid.dy, grid.is_volume() ? grid.dz : grid.dx});
  spectrum.wavenumbers = static_cast<int>(0.5 / (finest * spectrum.wavenumber_step)) + 1;
  for (const Phasor& frame : frames_of(observation)) {
    std::vector<Complex> plane(grid.locations());
    for (std::size_t i = 0; i < nodes.size(); ++i)
      plane[nodes[i]] += std::isfinite(std::abs(frame.u[i])) ? window[i] * frame.u[i] : 0;
    transform_in_place(plane, grid);
    std::vector<double> ring(spectrum.wavenumbers);
    for (int x = 0; x < grid.nx; ++x) {
      for (int y = 0; y < grid.ny; ++y) {
        const double along_x = std::min(x, grid.nx - x) * step_x, along_y = std::min(y, grid.ny - y) * step_y;
        for (int z = 0; z < grid.nz; ++z) {
          const double along_z = std::min(z, grid.nz - z) * step_z;
          const auto k = std::lround(std::sqrt(along_x * along_x + along_y * along_y + along_z * along_z) /
                                     spectrum.wavenumber_step);
          if (k < spectrum.wavenumbers) ring[k] = std::max(ring[k], std::norm(plane[grid.voxel(x, y, z)]));
        }
      }
    }
    const double largest = std::max(std::ranges::max(ring), 1e-300);
    for (const double power : ring) spectrum.amplitude.push_back(std::sqrt(power / largest));
    spectrum.frequencies.push_back(frame.frequency);
  }
  return spectrum;
}

}  // namespace sdpinn
