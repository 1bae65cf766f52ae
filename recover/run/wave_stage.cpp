#include "recover/run/wave_stage.hpp"

#include "common/signal/traces.hpp"
#include "recover/run/blend.hpp"
#include "recover/run/tile_loop.hpp"
#include "recover/spectral/fitted_wave.hpp"

namespace sdpinn {
namespace {

// In frames. The cost of a time basis grows with the cube of its frames, so a longer record goes in pieces.
constexpr int longest_piece = 600;

// The record without the outliers and the faulty sensors that the spectral fit found. Gaps are filled, so
// that each trace is whole or wholly missing.
Observation cleaned(Observation record, const SpectralFit& fit) {
  const Cleaning& found = fit.scan.record.cleaning;
  if (found.spikes + found.glitches + found.cluttered > 0) remove_outliers(record, fit.scan.clutter);
  const Map& faulty = fit.result.sensors.at("faulty");
  for (std::size_t location = 0; location < faulty.size(); ++location) {
    if (faulty[location] == 1) std::ranges::fill(trace_at(record, location), NAN);
  }
  fill_traces(record);
  return record;
}

Field wave_of_piece(const Job& job, const Observation& piece, double noise_variance, const SpectralFit& fit) {
  const TimeBasis basis(piece, noise_variance);
  const spectral::FittedWave wave(fit.scan, fit.whole, basis);
  const std::vector<std::vector<Tile>> rows = wave.rows_of_tiles();
  Blend blend(piece.grid.nx, piece.grid.ny, 0);
  using Row = std::vector<Dense<Complex>>;
  TileLoop<Row> loop{.title = "fitted wave", .count = static_cast<int>(rows.size())};
  loop.fit = [&](int row, const GoOn&) { return wave.amplitudes(rows[row]); };
  loop.collect = [&](int row, const Row& amplitudes) {
    for (std::size_t k = 0; k < amplitudes.size(); ++k) {
      const Dense<Complex>& part = amplitudes[k];
      if (part.size() == 0) continue;
      Dense<double> parts(2 * part.rows(), part.cols());
      parts << part.real(), part.imag();
      blend.add(rows[row][k], {{}, {}, parts});
    }
  };
  run_tiles(job, std::move(loop));
  if (blend.is_empty()) return Field(piece.u.size(), NAN);
  const Dense<double> parts = std::move(blend).finish().layers;
  return basis.synthesise(parts.topRows(parts.rows() / 2) +
                          Complex(0, 1) * parts.bottomRows(parts.rows() / 2));
}

Field wave_in_pieces(const Job& job, const Observation& record, double noise_variance,
                     const SpectralFit& fit) {
  const int nt = record.grid.nt, pieces = (nt - 1) / longest_piece + 1;
  if (pieces == 1) return wave_of_piece(job, record, noise_variance, fit);
  Field u(record.u.size());
  for (int k = 0; k < pieces; ++k) {
    const int begin = k * nt / pieces, frames = (k + 1) * nt / pieces - begin;
    Observation piece{record.grid, {}, {}, {}, {}};
    piece.grid.nt = frames;
    for (std::size_t location = 0; location < record.grid.locations(); ++location)
      std::ranges::copy(trace_at(record, location).subspan(begin, frames), std::back_inserter(piece.u));
    const Field part = wave_of_piece(job, piece, noise_variance, fit);
    for (std::size_t location = 0; location < record.grid.locations(); ++location)
      std::copy_n(&part[location * frames], frames, &u[location * nt + begin]);
  }
  return u;
}

double missed_share(const Observation& record, const Field& u) {
  double missed = 0, whole = 1e-300;
  std::vector<double> misses(record.grid.nt);
  for (std::size_t location = 0; location < record.grid.locations(); ++location) {
    const auto trace = trace_at(record, location);
    std::ranges::transform(trace, std::span(u).subspan(location * trace.size()), misses.begin(),
                           std::minus());
    const Moments moments = moments_of(misses);
    if (moments.count == 0) continue;
    missed += moments.variance;
    whole += moments_of(trace).variance;
  }
  return missed / whole;
}

}  // namespace

std::pair<Field, WaveReport> run_wave(const Job& job, const Observation& record, const SpectralFit& fit) {
  Stopwatch watch;
  const SpectrumSummary spectrum = summarise_spectrum(record);
  Field u = wave_in_pieces(job, cleaned(record, fit), spectrum.noise_variance, fit);
  WaveReport report{std::sqrt(spectrum.noise_variance), has_offsets(record, job.equation, spectrum),
                    missed_share(record, u)};
  report.seconds[Phase::fitted_wave] = watch.lap();
  return {std::move(u), report};
}

}  // namespace sdpinn
