#include "recover/spectral/physics/modes.hpp"

#include <algorithm>
#include <numbers>

#include "recover/numerics/threads.hpp"

namespace sdpinn::spectral {
namespace {

constexpr double least_mode_variance = 1e-9, most_mode_variance = 10;
// A mode is a ring of plane waves in the plane of wavenumbers. One that cannot be told from the fitted wave
// is kept below this variance, or it would take that wave's place.
constexpr double most_unresolved_variance = 0.01;
// Two wavenumbers can be told apart if their phases part by this many radians over the tile's radius.
constexpr double resolvable_phase = 2.5;
constexpr double search_phase = 1.2;  // the step between trial wavenumbers, in the same measure
// The least Mode::spread. On a plane the maps can mimic what a narrow ring leaves, and would keep it narrow.
constexpr double least_spread = 0.3;
constexpr double least_spread_on_line = 1e-3;
constexpr double largest_ratio = 2.2;       // of a trial wavenumber to the fitted one
constexpr double shortest_mode = 2.6;       // the largest trial wavenumber, in radians a node
constexpr double least_mode_evidence = 25;  // the gain in the logarithm of the likelihood that a mode needs
constexpr double least_share = 5e-4;        // the smallest trial variance, as a share of the power

int directions_for(const Lattice& lattice, double wavenumber) {
  return lattice.is_line() ? 2 : 2 * static_cast<int>(wavenumber * lattice.radius()) + 5;
}

// A ring's plane waves, and then their derivatives by the wavenumber. Each half has a mean power of about 1.
Dense<Complex> ring_columns(const Lattice& lattice, double wavenumber, const Reals& sensors) {
  const int directions = directions_for(lattice, wavenumber);
  const auto centred = [](int n) {
    return Eigen::ArrayXd::LinSpaced(n, -(n - 1) / 2.0, (n - 1) / 2.0).eval();
  };
  const Eigen::ArrayXd xs = centred(lattice.nx), ys = centred(lattice.ny) * lattice.aspect;
  const double per_length = 2 / lattice.radius();
  Dense<Complex> columns(lattice.nodes(), 2 * directions);
  for (int d = 0; d < directions; ++d) {
    const double angle = 2 * std::numbers::pi * d / directions, cosine = std::cos(angle),
                 sine = std::sin(angle);
    const Frame along_x = (Complex(0, wavenumber * cosine) * xs).exp() / std::sqrt(directions),
                along_y = (Complex(0, wavenumber * sine) * ys).exp();
    for (int x = 0, node = 0; x < lattice.nx; ++x) {
      for (int y = 0; y < lattice.ny; ++y, ++node) {
        columns(node, d) = sensors(node) > 0 ? along_x(x) * along_y(y) : 0;
        columns(node, directions + d) =
            columns(node, d) * Complex(0, (xs(x) * cosine + ys(y) * sine) * per_length);
      }
    }
  }
  return columns;
}

struct Candidate {
  double wavenumber = 0, variance = 0, evidence = 0;
};

// The evidence that a field would gain by a ring of this wavenumber, at the ring's best variance.
Candidate try_ring(const TileProblem& problem, const Field& field, int slice, double wavenumber) {
  Dense<Complex> columns = ring_columns(problem.lattice(), wavenumber, problem.data.all[slice].sensors);
  columns.rightCols(columns.cols() / 2) *= std::sqrt(Mode().spread);
  const Dense<Complex> residuals = apply_to_each(problem.lattice(), field.task.equation.taps, columns);
  Dense<Complex> weighted = residuals;
  field.weigh(weighted);
  const Dense<Complex> information = ComplexBlas::product(residuals, As::adjoint, weighted, As::is);
  const Dense<Complex> scores = ComplexBlas::product(residuals, As::adjoint, field.multipliers, As::is);
  Candidate best{wavenumber, least_share, 0};
  for (int step = 0; step < 6; ++step) {
    const double variance = least_share * std::pow(4, step);
    Dense<Complex> core = variance * information, whitened = scores;
    core.diagonal().array() += 1;
    if (!ComplexBlas::cholesky(core)) continue;
    ComplexBlas::solve(core, As::is, whitened);
    const double evidence =
        variance * whitened.squaredNorm() - 2 * core.diagonal().real().array().log().sum();
    if (evidence > best.evidence) best = {wavenumber, variance, evidence};
  }
  return best;
}

Candidate best_ring(const TileProblem& problem, const Field& field, int slice,
                    const std::vector<double>& wavenumbers) {
  std::vector<Candidate> candidates(wavenumbers.size() + 1);
  parallel_for(static_cast<int>(wavenumbers.size()),
               [&](int k) { candidates[k] = try_ring(problem, field, slice, wavenumbers[k]); });
  return std::ranges::max(candidates, {}, &Candidate::evidence);
}

double own_wavenumber(const State& state, int slice) {
  return std::sqrt(state.caches[slice].setting.tuning.wavenumber2);
}

// On a line one slice says too little, so the evidence is summed over all. In each slice the ring keeps its
// ratio to the fitted wavenumber, which is `own` in the slice that `wavenumbers` belong to.
Candidate best_in_all(const TileProblem& problem, const State& state, const Fields& fields, double own,
                      const std::vector<double>& wavenumbers) {
  constexpr double evidence_by_chance = 1;
  Candidate best;
  for (const double wavenumber : wavenumbers) {
    Candidate sum{wavenumber};
    for (int j = 0; j < problem.count(); ++j) {
      const Candidate one = try_ring(problem, fields[j], j, wavenumber / own * own_wavenumber(state, j));
      sum.variance += one.variance / problem.count();
      sum.evidence += one.evidence - evidence_by_chance;
    }
    if (sum.evidence > best.evidence) best = sum;
  }
  return best;
}

bool is_apart(double wavenumber, double own, double ratio = nearest_mode_ratio) {
  return wavenumber < own / ratio || wavenumber > own * ratio;
}

bool are_resolved(const Lattice& lattice, double wavenumber, double other) {
  return std::abs(wavenumber - other) * lattice.radius() > resolvable_phase;
}

}  // namespace

Dense<Complex> other_columns(const TileProblem& problem, const State& state, int slice) {
  const Reals& sensors = problem.data.all[slice].sensors;
  Dense<Complex> columns =
      std::sqrt(state.variances.hum(slice)) * (sensors.array() > 0).cast<double>().cast<Complex>();
  for (const Mode& mode : state.variances.modes) {
    Dense<Complex> ring = ring_columns(problem.lattice(), mode.wavenumber(slice), sensors);
    ring.rightCols(ring.cols() / 2) *= std::sqrt(mode.spread);
    columns.conservativeResize(Eigen::NoChange, columns.cols() + ring.cols());
    columns.rightCols(ring.cols()) = std::sqrt(mode.variance(slice)) * ring;
  }
  return columns;
}

void learn_others(const TileProblem& problem, const Fields& fields, State& state) {
  const Lattice& lattice = problem.lattice();
  const auto learnt = [](double variance, double squares, double freedom) {
    return std::clamp(variance * squares / std::max(freedom, 1e-12), least_mode_variance, most_mode_variance);
  };
  std::vector<Eigen::Index> first(problem.count(), 1);
  for (int j = 0; j < problem.count(); ++j)
    state.variances.hum(j) = learnt(state.variances.hum(j), std::norm(fields[j].amplitudes(0)),
                                    fields[j].freedom_of_amplitudes(0));
  for (Mode& mode : state.variances.modes) {
    double spread_squares = 0, spread_freedom = 0;
    for (int j = 0; j < problem.count(); ++j) {
      const Field& field = fields[j];
      const int n = directions_for(lattice, mode.wavenumber(j));
      const auto waves = field.amplitudes.segment(first[j], n),
                 changes = field.amplitudes.segment(first[j] + n, n);
      const auto freedom = field.freedom_of_amplitudes.segment(first[j], 2 * n);
      const double growth = (waves.squaredNorm() + 0.1) / (freedom.head(n).sum() + 0.1);
      mode.variance(j) = learnt(mode.variance(j), growth, 1);
      if (!lattice.is_line() && !are_resolved(lattice, mode.wavenumber(j), own_wavenumber(state, j)))
        mode.variance(j) = std::min(mode.variance(j), most_unresolved_variance);
      spread_squares += changes.squaredNorm() / growth;
      spread_freedom += freedom.tail(n).sum();
      // The part of the derivatives' amplitudes that is proportional to the waves' is a change of wavenumber.
      const double change = std::sqrt(mode.spread) * waves.dot(changes).real() / (waves.squaredNorm() + 1);
      const double moved = mode.wavenumber(j) + std::clamp(2 * change, -1.0, 1.0) / lattice.radius();
      if (moved > 0 && is_apart(moved, own_wavenumber(state, j))) mode.wavenumber(j) = moved;
      first[j] += 2 * n;
    }
    mode.spread = std::clamp(learnt(mode.spread, spread_squares, spread_freedom),
                             lattice.is_line() ? least_spread_on_line : least_spread, 1.0);
  }
}

std::optional<Mode> find_mode(const TileProblem& problem, const State& state, const Fields& fields,
                              const ModeSearch& search) {
  const std::vector<FrequencySlice>& all = problem.data.all;
  const auto clearest = static_cast<int>(
      std::ranges::max_element(all, {},
                               [](const FrequencySlice& slice) { return slice.size * slice.frequency; }) -
      all.begin());
  const double own = own_wavenumber(state, clearest), radius = problem.lattice().radius();
  std::vector<double> wavenumbers;
  const double top = std::min(largest_ratio * own, shortest_mode / std::max(problem.lattice().aspect, 1.0));
  const double step = std::max(search_phase / radius, own / 40);
  for (int k = 1; k * step < top; ++k) {
    const auto is_resolved = [&](double other) { return are_resolved(problem.lattice(), k * step, other); };
    if (is_apart(k * step, own, search.ratio) && is_resolved(own) &&
        std::ranges::all_of(state.variances.modes,
                            [&](const Mode& mode) { return is_resolved(mode.wavenumber(clearest)); }))
      wavenumbers.push_back(k * step);
  }
  const Candidate found = problem.lattice().is_line()
                              ? best_in_all(problem, state, fields, own, wavenumbers)
                              : best_ring(problem, fields[clearest], clearest, wavenumbers);
  const auto sensors = static_cast<double>((all[clearest].sensors.array() > 0).count());
  if (found.evidence < least_mode_evidence + search.evidence_per_sensor * sensors) return std::nullopt;
  // The mode starts without dispersion, and each slice then moves its own wavenumber.
  Mode mode{Reals(problem.count()), Reals::Constant(problem.count(), found.variance)};
  for (int j = 0; j < problem.count(); ++j) {
    mode.wavenumber(j) = found.wavenumber * all[j].frequency / all[clearest].frequency;
    if (!is_apart(mode.wavenumber(j), own_wavenumber(state, j)))
      mode.wavenumber(j) = found.wavenumber / own * own_wavenumber(state, j);
  }
  return mode;
}

bool can_tell_hum(const TileProblem& problem, const State& state, int slice) {
  return !problem.model.is_wave || are_resolved(problem.lattice(), 0, own_wavenumber(state, slice));
}

std::vector<double> mode_shares(const TileProblem& problem, const State& state, const Fields& fields) {
  std::vector<double> shares(state.variances.modes.size());
  double total = 0;
  for (int j = 0; j < problem.count(); ++j) {
    const double weight = std::pow(problem.data.all[j].size, 2);
    total += weight * problem.data.all[j].u.squaredNorm();
    Eigen::Index first = 1;
    for (std::size_t m = 0; m < shares.size(); ++m) {
      const double wavenumber = state.variances.modes[m].wavenumber(j);
      const int n = 2 * directions_for(problem.lattice(), wavenumber);
      const Frame wave = ComplexBlas::product(fields[j].task.others.middleCols(first, n), As::is,
                                              fields[j].amplitudes.segment(first, n), As::is);
      if (are_resolved(problem.lattice(), wavenumber, own_wavenumber(state, j)))
        shares[m] += weight * wave.squaredNorm();
      first += n;
    }
  }
  for (double& share : shares) share /= std::max(total, 1e-300);
  return shares;
}

}  // namespace sdpinn::spectral
