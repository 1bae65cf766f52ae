#include "simulate/instrument/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/mask.hpp"
#include "common/numerics/fft.hpp"
#include "common/numerics/random.hpp"
#include "common/observation.hpp"
#include "common/signal/traces.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

enum ScannerStream : std::uint64_t { jump_stream = 0x5ca400, offset_stream, unmasked_stream };

// Shifts the phase of every frequency in the trace by the angle of `turn`.
void turn_trace(std::complex<double> turn, RealFft& fft, std::span<double> trace) {
  const Moments moments = moments_of(trace);
  if (moments.count == 0) return;
  copy_centred_and_filled(trace, fft.samples());
  fft.forward();
  for (std::size_t bin = 1; 2 * bin < trace.size(); ++bin) fft.bins()[bin] *= turn;
  fft.backward();
  for (std::size_t t = 0; t < trace.size(); ++t) {
    if (!std::isnan(trace[t])) trace[t] = moments.mean + fft.samples()[t] / static_cast<double>(trace.size());
  }
}

void add_jumps(double radians, Random random, Observation& observation) {
  const Grid& grid = observation.grid;
  for (Field* u : recordings_of(observation)) {
    RealFft fft(grid.nt);
    for (int z = 0; z < grid.nz; ++z) {
      const std::complex<double> turn = std::polar(1.0, radians * random.normal());
      for (std::size_t i = z; i < grid.locations(); i += grid.nz)
        turn_trace(turn, fft, std::span(*u).subspan(i * grid.nt, grid.nt));
    }
  }
  for (Phasor& phasor : observation.phasors) {
    for (int z = 0; z < grid.nz; ++z) {
      const std::complex<double> turn = std::polar(1.0, radians * random.normal());
      for (std::size_t i = z; i < grid.locations(); i += grid.nz) phasor.u[i] *= turn;
    }
  }
}

// In a record in time, each frame of a slice has its own offset.
void add_offsets(double sd, Random random, Observation& observation) {
  const Grid& grid = observation.grid;
  const auto add = [&](auto& values, const auto& draw) {
    const std::size_t depth = values.size() / grid.locations(), column = depth * grid.nz;
    for (std::size_t first = 0; first < column; ++first) {
      const auto offset = draw();
      for (std::size_t i = first; i < values.size(); i += column) {
        if (is_in_mask(observation, i / depth)) values[i] += sd * offset;
      }
    }
  };
  for (Field* u : recordings_of(observation)) add(*u, [&] { return random.normal(); });
  for (Phasor& phasor : observation.phasors)
    add(phasor.u, [&] { return std::complex{random.normal(), random.normal()}; });
}

}  // namespace

void spoil_slices(const Flaws& flaws, double sd, std::uint64_t seed, Observation& observation) {
  if (flaws.slice_jumps + flaws.slice_offsets > 0 && !observation.grid.is_volume())
    throw InputError(fmt::format("{} and {} need the slices of a volume, and this is none; leave them out",
                                 flag("slice-jumps"), flag("slice-offsets")));
  if (flaws.slice_jumps > 0) add_jumps(flaws.slice_jumps, Random(seed, jump_stream), observation);
  if (flaws.slice_offsets > 0)
    add_offsets(flaws.slice_offsets * sd, Random(seed, offset_stream), observation);
}

void withhold_mask(double sd, std::uint64_t seed, Observation& observation) {
  if (observation.mask.empty())
    throw InputError(fmt::format("{} needs a mask, and the field has none; give {}, or use {}",
                                 flag("unmasked"), flag("mask"), flag("air")));
  Random random(seed, unmasked_stream);
  const auto noise = [&] { return sd * random.normal(); };
  const int nt = observation.grid.nt;
  for (std::size_t i = 0; i < observation.mask.size(); ++i) {
    if (is_in_mask(observation, i)) continue;
    for (Field* u : recordings_of(observation)) std::generate_n(u->begin() + i * nt, nt, noise);
    for (Phasor& phasor : observation.phasors) phasor.u[i] = {noise(), noise()};
  }
  observation.mask.clear();
}

}  // namespace sdpinn
