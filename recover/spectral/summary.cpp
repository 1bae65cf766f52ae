#include "recover/spectral/summary.hpp"

#include <algorithm>

#include "recover/spectral/physics/modes.hpp"
#include "recover/spectral/physics/sources.hpp"

namespace sdpinn::spectral {
namespace {

void add_maps(const TileProblem& problem, const State& state, const Covariance& covariance,
              const Reals& step_of_half, Summary& summary) {
  const Medium of_half = problem.parameters.medium(step_of_half);
  const Medium medium = problem.parameters.medium(state.unknowns.medium);
  const int nodes = problem.lattice().nodes();
  // What is left of another mode beats with the wave, and looks like structure. So the variance grows.
  constexpr double per_mode_share = 4;
  const double factor = problem.data.overlap * (1 + per_mode_share * summary.figures(figure::mode_share));
  for (int k = 0; k < std::ssize(medium.maps); ++k) {
    const Basis& basis = problem.parameters.bases()[k];
    summary.layers.col(layer::of_map(k)) = medium.maps[k];
    const Reals near = window_means(problem.lattice(), of_half.maps[k].cwiseAbs2(), Reals::Ones(nodes),
                                    1 / problem.model.wavenumber);
    Shares whole;
    for (int node = 0; node < nodes; ++node) {
      Shares shares = basis.of_node[node];
      for (Share& share : shares) {
        share.index += basis.first;
        whole.push_back({share.index, share.weight / nodes});
      }
      summary.layers(node, layer::of_sigma(k)) =
          std::sqrt(covariance.variance_of(shares) * factor + 2 * near(node));
    }
    if (k == problem.model.main)
      summary.figures(figure::level_variance) =
          covariance.variance_of(whole) * factor + 2 * std::pow(of_half.maps[k].mean(), 2);
  }
  summary.figures(figure::divergence) = medium.physics(physics::divergence);
}

// Each slice counts by its power.
void add_residuals(const TileProblem& problem, const State& state, const Fields& fields, Summary& summary) {
  const Lattice& lattice = problem.lattice();
  // On a very fine grid, what changes from node to node says nothing of the equation.
  constexpr double shortest_phase = 0.25;  // the width of the smoothing window, in radians of the wave
  const double width = shortest_phase / problem.model.wavenumber;
  Reals residual = Reals::Zero(lattice.rows()), terms = residual;
  for (int j = 0; j < problem.count(); ++j) {
    const Field& field = fields[j];
    const FrequencySlice& slice = problem.data.all[j];
    const double power = slice.size * slice.size;
    const Frame misses = field.task.model_error.cwiseProduct(field.multipliers);
    for (const Reals& part : {Reals(misses.real()), Reals(misses.imag())})
      residual += power * window_means(lattice.of_rows(), part, Reals::Ones(part.size()), width).cwiseAbs2();
    terms += power * state.caches[j].model_error_shape;
    const auto measured = static_cast<double>((slice.sensors.array() > 0).count());
    const double noise =
        noise_at(problem, state, j).cwiseQuotient(state.variances.faultiness).sum() / std::max(measured, 1.0);
    summary.figures(figure::power) += power;
    summary.figures(figure::noise_share) += power * std::min(noise, 1.0);

    if (can_tell_hum(problem, state, j))
      summary.figures(figure::hum_share) += power * state.variances.hum(j) * std::norm(field.amplitudes(0));
  }
  summary.layers.col(layer::residual) = on_nodes(lattice, residual.cwiseQuotient(terms).cwiseSqrt());
  summary.figures(figure::noise_share) /= summary.figures(figure::power);
  summary.figures(figure::hum_share) /= summary.figures(figure::power);
}

// 1 at each faulty sensor. A sensor that is only somewhat noisier than the rest, or whose noise is still
// small beside its signal, gets less weight but is not called faulty.
Reals faulty_sensors(const TileProblem& problem, const State& state, const Fields& fields) {
  constexpr double over_usual_noise = 16;  // a faulty sensor's least variance, over the usual one
  constexpr double over_signal = 0.005;    // the same over its signal's power
  Eigen::ArrayXd noise = Eigen::ArrayXd::Zero(problem.lattice().nodes()), signal = noise;
  for (int j = 0; j < problem.count(); ++j) {
    const double power = std::pow(problem.data.all[j].size, 2);
    noise += power * noise_at(problem, state, j).array();
    signal += power * fields[j].u.array().abs2();
  }
  return (state.variances.faultiness.array() > over_usual_noise && noise > over_signal * signal)
      .cast<double>();
}

void add_modes(const TileProblem& problem, const State& state, const Fields& fields, Summary& summary) {
  const std::vector<double> shares = mode_shares(problem, state, fields);
  if (shares.empty()) return;
  const Mode& strongest = state.variances.modes[std::ranges::max_element(shares) - shares.begin()];
  const auto j =
      std::ranges::max_element(problem.data.all, {}, &FrequencySlice::size) - problem.data.all.begin();
  summary.figures(figure::mode_ratio) =
      std::sqrt(state.caches[j].setting.tuning.wavenumber2) / strongest.wavenumber(j);
  summary.figures(figure::modes) = static_cast<double>(shares.size());
  for (const double share : shares) summary.figures(figure::mode_share) += share;
}

}  // namespace

Reals pooled_figures(const std::vector<Reals>& of_tiles, double times_covered) {
  Reals sums = Reals::Zero(figure::count);
  double power = 0, precision = 0, ratios = 0, most_modes = 0, ran_out = 0;
  for (const Reals& tile : of_tiles) {
    const double weight = tile(figure::power);
    sums += weight * tile;
    power += weight;
    precision += 1 / tile(figure::level_variance);
    ratios += weight * tile(figure::mode_share) * tile(figure::mode_ratio);
    ran_out += tile(figure::ran_out);
    most_modes = std::max(most_modes, tile(figure::modes));
  }
  Reals figures = sums / power;
  figures(figure::level_variance) = times_covered / precision;
  figures(figure::mode_ratio) = ratios / (sums(figure::mode_share) + 1e-300);
  figures(figure::modes) = std::min(most_modes, std::max(std::round(figures(figure::modes)), 1.0));
  figures(figure::ran_out) = ran_out;
  return figures;
}

Summary summarise(const TileProblem& problem, const State& state, const Fields& fields,
                  const Covariance& covariance, const Reals& step_of_half) {
  const Lattice& lattice = problem.lattice();
  Summary summary{
      Dense<double>::Zero(lattice.nodes(), layer::of_map(static_cast<int>(problem.model.maps.size()))),
      Reals::Zero(figure::count)};
  summary.layers.leftCols(layer::faulty) << state.unknowns.sensors.gain, state.unknowns.sensors.delay,
      state.unknowns.sensors.shift_x, state.unknowns.sensors.shift_y;
  summary.layers.col(layer::faulty) = faulty_sensors(problem, state, fields);
  summary.layers.col(layer::looseness) = on_nodes(lattice, state.variances.looseness.array().log());
  if (state.variances.sources.any())
    summary.layers.col(layer::source) =
        on_nodes(lattice, growth_of(problem, state, fields).cwiseAbs().cwiseProduct(state.variances.sources));
  for (int flaw = 0; flaw < flaw_kinds; ++flaw)
    summary.figures(figure::sd_of(flaw)) = std::sqrt(state.variances.flaws[flaw]);
  add_residuals(problem, state, fields, summary);
  add_modes(problem, state, fields, summary);
  add_maps(problem, state, covariance, step_of_half, summary);
  return summary;
}

}  // namespace sdpinn::spectral
