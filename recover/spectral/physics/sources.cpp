#include "recover/spectral/physics/sources.hpp"

#include <algorithm>
#include <utility>

namespace sdpinn::spectral {
namespace {

// Growth is averaged over this width in nodes. The edge of an inclusion makes the wave grow on one side and
// fade on the other, which the window evens out.
constexpr double growth_window = 1.5;
// Where the field is weaker than this share of its mean power, growth counts for less.
constexpr double quiet_growth_power = 0.1;
constexpr double source_growth = 0.4;  // per radian: a source's core grows faster than this
constexpr double fringe_share = 0.1;   // of the growth in cores nearby: the source extends down to this
constexpr double fringe_window = 2;    // in nodes: the width within which a core is nearby
// The source is widened by about this many nodes, since at its edge it drains the wave as often as it feeds.
constexpr double faint_edge = 1.2;

}  // namespace

Reals growth_of(const TileProblem& problem, const State& state, const Fields& fields) {
  const Lattice& lattice = problem.lattice();
  const Medium medium = problem.parameters.medium(state.unknowns.medium);
  Reals fed = Reals::Zero(lattice.rows()), power = fed;
  for (int j = 0; j < problem.count(); ++j) {
    const FrequencySlice& slice = problem.data.all[j];
    const Frame& leakage = state.caches[j].setting.leakage[1];
    const double dispersion = std::exp(problem.model.dispersion_weights(slice.frequency).dot(medium.physics));
    const double loss_factor = std::pow(slice.frequency, medium.physics(physics::loss_power));
    const double weight = 1 / (slice.frequency * slice.frequency);
    for (int row = 0; row < lattice.rows(); ++row) {
      const int node = lattice.node_of(row);
      // The work that a force does is its product with the velocity.
      const Complex velocity = slice.rate[1] * fields[j].u(node) + (leakage.size() > 0 ? leakage(node) : 0);
      Complex force = fields[j].task.model_error(row) * fields[j].multipliers(row) *
                      std::exp(problem.model.main_at(slice.frequency, medium.main(node))) / dispersion;
      if (problem.model.loss != none) force -= loss_factor * medium.maps[problem.model.loss](node) * velocity;
      fed(row) += weight * (std::conj(velocity) * force).real();
      // Where other modes are strong, what is left of them would pass for growth.
      const Complex of_others = slice.rate[1] * fields[j].other(node);
      power(row) += weight * slice.frequency * (std::norm(velocity) + std::norm(of_others));
    }
  }
  power.array() += quiet_growth_power * power.mean() + 1e-30;
  // Between sparse sensors, the field can grow by chance.
  const Reals measured = on_rows(lattice, problem.data.all.front().sensors.cwiseMin(1));
  return window_means(lattice.of_rows(), fed.cwiseQuotient(power), power, growth_window) *
         std::sqrt(measured.mean());
}

Reals find_sources(const Lattice& rows, const Reals& growth, const Reals& before, bool knows_sign) {
  const double usual = median_of(growth);
  const Eigen::ArrayXd excess = knows_sign ? Eigen::ArrayXd(growth.array() - std::max(usual, 0.0))
                                           : Eigen::ArrayXd((growth.array() - usual).abs());
  const Reals cores = (excess > source_growth).cast<double>();
  const Reals peaks = window_means(rows, excess, cores, fringe_window);
  const Reals nearness = window_sums(rows, cores, fringe_window);
  const Reals found = (nearness.array() > 0.1 && excess > fringe_share * peaks.array()).cast<double>();
  // Within a source the equation is no longer enforced and the growth says little, so earlier finds stay.
  return before.cwiseMax(Reals((window_sums(rows, found, faint_edge).array() > 0.5).cast<double>()));
}

std::vector<Position> source_centres(const Lattice& lattice, Reals growth) {
  growth = growth.array().isFinite().select(growth, 0);
  std::vector<Position> centres;
  for (int peak = 0; growth.maxCoeff(&peak) > 0;) {
    Position sum;
    double total = 0;
    for (std::vector<Position> open{{std::floor(1.0 * peak / lattice.ny), 1.0 * (peak % lattice.ny)}};
         !open.empty();) {
      const auto [x, y] = open.back();
      open.pop_back();
      if (x < 0 || x >= lattice.nx || y < 0 || y >= lattice.ny) continue;
      const double weight = std::pow(std::exchange(growth(static_cast<int>(x * lattice.ny + y)), 0.0), 2);
      if (weight == 0) continue;
      sum = {sum.x + weight * x, sum.y + weight * y};
      total += weight;
      open.insert(open.end(), {{x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}});
    }
    if (total > 0) centres.push_back({sum.x / total, sum.y / total});
  }
  return centres;
}

}  // namespace sdpinn::spectral
