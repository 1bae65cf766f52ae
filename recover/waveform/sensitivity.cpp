#include "recover/waveform/sensitivity.hpp"

#include <algorithm>
#include <numbers>

#include "recover/numerics/decompositions.hpp"
#include "recover/numerics/streams.hpp"
#include "recover/numerics/threads.hpp"

namespace sdpinn {
namespace {

using std::numbers::pi;
constexpr std::size_t rough_runs = 128;  // the most solver runs for the Green's functions, at Detail::rough
constexpr std::size_t fine_runs = 512;   // and at Detail::fine
constexpr std::size_t max_bands = 4;     // each frequency band costs dense products of [locations, locations]

// Complex matrices hold their real rows above their imaginary ones.
auto real_part(const Matrix& m) { return m.topRows(m.rows() / 2); }
auto imaginary_part(const Matrix& m) { return m.bottomRows(m.rows() / 2); }

struct Gram {
  explicit Gram(const Matrix& m) {
    const Matrix half = product(transposed(real_part(m)), imaginary_part(m)), other_half = half.transpose();
    real = gram_matrix(real_part(m) + imaginary_part(m)) - half - other_half;
    imaginary = half - other_half;
  }
  Matrix real, imaginary;
};

// Rows of exp(-i omega t) * window(t), for t = column * dt.
Matrix fourier_rows(const std::vector<double>& omegas, const Vector& window, double dt) {
  const auto count = static_cast<Eigen::Index>(omegas.size());
  Matrix rows(2 * count, window.size());
  for (Eigen::Index f = 0; f < count; ++f) {
    for (Eigen::Index t = 0; t < window.size(); ++t) {
      const double phase = omegas[f] * static_cast<double>(t) * dt;
      rows(f, t) = window(t) * static_cast<float>(std::cos(phase));
      rows(count + f, t) = -window(t) * static_cast<float>(std::sin(phase));
    }
  }
  return rows;
}

struct SourceSpectra {
  std::vector<double> omegas;
  Matrix alpha, c2;  // complex, [frequencies, locations]
};

SourceSpectra source_spectra(const Problem& problem, const Domain& domain, const WaveMedium& medium,
                             const Matrix& u) {
  const Eigen::Index frames = u.cols() - 2;
  const auto dt = static_cast<float>(problem.grid.dt);
  const auto inner = [&](const Matrix& wide) -> Vector {
    return wide
        .block(domain.row_margin, domain.margin, domain.rows - 2 * domain.row_margin,
               domain.cols - 2 * domain.margin)
        .reshaped<Eigen::RowMajor>();
  };
  const Vector alpha = inner(medium.alpha), slowness2 = inner(medium.c2).cwiseInverse();
  const Matrix u_t = (u.rightCols(frames) - u.leftCols(frames)) / (2 * dt);
  const Matrix u_tt = (u.rightCols(frames) - 2 * u.middleCols(1, frames) + u.leftCols(frames)) / (dt * dt);
  const Matrix by_alpha = slowness2.asDiagonal() * u_t;
  const Matrix by_c2 = slowness2.cwiseAbs2().asDiagonal() * (u_tt + alpha.asDiagonal() * u_t);

  SourceSpectra spectra;
  for (Eigen::Index f = 1; f <= frames / 2; ++f)
    spectra.omegas.push_back(2 * pi * static_cast<double>(f) / (static_cast<double>(frames) * dt));
  // The window tapers the record's ends, which say little of the maps since the initial state is free. The
  // factor 2 counts the negative frequencies.
  const Vector middles =
      Vector::LinSpaced(frames, 0.5F, static_cast<float>(frames) - 0.5F) / static_cast<float>(frames);
  const Vector window =
      ((middles.array() * static_cast<float>(pi)).sin() * 2 / static_cast<float>(frames)).sqrt();
  const Matrix transform = fourier_rows(spectra.omegas, window, dt);
  spectra.alpha = product(transform, transposed(by_alpha));
  spectra.c2 = product(transform, transposed(by_c2));
  return spectra;
}

struct FrequencyBand {
  double omega = 0;
  std::vector<int> rows;  // of the spectra: the real ones, then the imaginary ones
};

// Bands around the strongest spectral peaks. Every frequency with enough energy joins the nearest peak.
std::vector<FrequencyBand> choose_bands(const SourceSpectra& spectra) {
  const Vector energy =
      real_part(spectra.c2).rowwise().squaredNorm() + imaginary_part(spectra.c2).rowwise().squaredNorm();
  const auto count = static_cast<int>(energy.size());
  std::vector<int> peaks;
  Vector rest = energy;
  do {
    int peak = 0;
    rest.maxCoeff(&peak);
    peaks.push_back(peak);
    const int reach = std::max(2, peak / 5);
    for (int f = std::max(peak - reach, 0); f <= std::min(peak + reach, count - 1); ++f) rest(f) = 0;
  } while (peaks.size() < max_bands && rest.sum() > 0.01 * energy.sum());

  std::vector<FrequencyBand> bands(peaks.size());
  for (int f = 0; f < count; ++f) {
    if (energy(f) < 1e-4 * energy.maxCoeff() && std::ranges::count(peaks, f) == 0) continue;
    const auto nearest = std::ranges::min_element(peaks, {}, [&](int peak) { return std::abs(peak - f); });
    bands[nearest - peaks.begin()].rows.push_back(f);
  }
  for (FrequencyBand& band : bands) {
    const std::vector<int> real_rows = band.rows;
    const double total = energy(real_rows).sum() + 1e-30;
    for (const int f : real_rows) {
      band.omega += spectra.omegas[f] * energy(f) / total;
      band.rows.push_back(count + f);
    }
  }
  return bands;
}

// For each band, complex [runs, locations]. By reciprocity, a run with an impulse at a sensor gives that
// sensor's row. Sensors share runs, with random signs (source encoding), which leaves the expected value of
// the rows' Gram matrix as it is.
Matrices greens_functions(const Problem& problem, const Domain& domain, const Scheme& scheme,
                          const WaveMedium& medium, const std::vector<FrequencyBand>& bands, Detail detail) {
  std::vector<int> sensors = problem.sensors;
  Random random(0, stream::probes);
  random.shuffle(sensors);
  std::vector<std::vector<Impulse>> runs(
      std::min(sensors.size(), detail == Detail::rough ? rough_runs : fine_runs));
  for (std::size_t s = 0; s < sensors.size(); ++s)
    runs[s % runs.size()].push_back({domain.locations[sensors[s]], random.sign()});
  const auto count = static_cast<int>(runs.size()), band_count = static_cast<int>(bands.size());
  const double traces = static_cast<double>(problem.u.array().isFinite().count()) / problem.grid.nt;

  const double dt = problem.grid.dt / scheme.substeps;
  const double crossing =
      std::hypot((domain.rows - 1) * domain.row_spacing, domain.cols * domain.col_spacing) /
      std::sqrt(medium.c2.mean());
  const int levels =
      std::clamp(static_cast<int>(2 * crossing / dt), 3, (problem.grid.nt - 1) * scheme.substeps + 1);
  std::vector<double> omegas;
  omegas.reserve(bands.size());
  for (const FrequencyBand& band : bands) omegas.push_back(band.omega);
  // The window falls with time, since the record's end cuts off a late response more often than an early one.
  const Matrix transform = fourier_rows(
      omegas, Vector::LinSpaced(levels, static_cast<float>(std::sqrt(traces / sensors.size())), 0), dt);

  Matrices greens(bands.size(), Matrix(2 * count, problem.u.rows()));
  const int workers = thread_count();
  parallel_for(workers, [&](int worker) {
    WaveSolver solver(domain, scheme);
    solver.set_medium(medium);
    for (int s = worker; s < count; s += workers) {
      solver.run_impulses(runs[s], levels);
      const Matrix response =
          product(transform, solver.history().topRows(levels))(Eigen::all, domain.locations);
      for (int b = 0; b < band_count; ++b) {
        greens[b].row(s) = response.row(b);
        greens[b].row(count + s) = response.row(band_count + b);
      }
    }
  });
  return greens;
}

}  // namespace

Sensitivity estimate_sensitivity(const Problem& problem, const Domain& domain, const Scheme& scheme,
                                 const WaveMedium& medium, const Matrix& field, Detail detail) {
  const SourceSpectra spectra = source_spectra(problem, domain, medium, field);
  const std::vector<FrequencyBand> bands = choose_bands(spectra);
  const Matrices greens = greens_functions(problem, domain, scheme, medium, bands, detail);
  Sensitivity sensitivity{Matrix::Zero(field.rows(), field.rows()), Matrix::Zero(field.rows(), field.rows())};
  for (std::size_t b = 0; b < bands.size(); ++b) {
    const Gram reach(greens[b]);
    parallel_for(2, [&](int k) {
      const Gram source((k == 0 ? spectra.alpha : spectra.c2)(bands[b].rows, Eigen::all));
      (k == 0 ? sensitivity.alpha : sensitivity.c2) +=
          source.real.cwiseProduct(reach.real) - source.imaginary.cwiseProduct(reach.imaginary);
    });
  }
  return sensitivity;
}

}  // namespace sdpinn
