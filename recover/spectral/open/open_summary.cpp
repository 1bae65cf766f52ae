#include "recover/spectral/open/open_summary.hpp"

#include "recover/spectral/open/source_search.hpp"

namespace sdpinn::spectral {
namespace {

// The noise in the band may exceed the white floor by this factor before it counts as misfit.
constexpr double floor_slack = 1.5;
constexpr double faulty_noise = 16;  // the factor on a sensor's noise from which it is called faulty

Position place_of_node(const Lattice& lattice, int node) {
  const auto [x, y] = std::div(node, lattice.ny);
  return {1.0 * x, y * lattice.aspect};
}

void add_open_map(const OpenProblem& problem, const OpenSolution& solution, int k, Summary& summary) {
  // The posterior takes the sources and the learnt variances for certain.
  constexpr double sigma_widening = 1.3;
  const double factor = sigma_widening * sigma_widening * problem.data.overlap;
  const Basis& basis = problem.maps.bases()[k];
  const Lattice& lattice = problem.data.lattice;
  const Dense<double> band =
      solution.covariance.band(basis.first, basis.knots.nodes(), 3 * basis.knots.ny + 3);
  Reals mean = Reals::Zero(basis.knots.nodes());
  for (int node = 0; node < lattice.nodes(); ++node) {
    const Shares shares = problem.maps.shares_at(k, place_of_node(lattice, node));
    summary.layers(node, layer::of_map(k)) =
        combined(shares, problem.maps.knots_of(k, solution.state.medium));
    summary.layers(node, layer::of_sigma(k)) = std::sqrt(variance_in(band, shares) * factor);
    for (const Share& share : shares) mean(share.index) += share.weight / lattice.nodes();
  }
  if (k != problem.model.main) return;
  const auto root = solution.covariance.root.middleCols(basis.first, mean.size());
  summary.figures(figure::level_variance) =
      RealBlas::product(root, As::is, mean, As::is).squaredNorm() * factor;
}

// Each slice counts by its power. Where no noise floor is known, all white variance counts as noise.
void add_misfit(const OpenProblem& problem, const OpenSolution& solution, Summary& summary) {
  const OpenVariances& variances = solution.state.variances;
  double power = 0, noise = 0, hum = 0, misfit = 0;
  for (int j = 0; j < std::ssize(solution.readings); ++j) {
    const FrequencySlice& slice = problem.data.all[j];
    const Readings& own = solution.readings[j];
    const int f = problem.frequency_of[j];
    const double weight = slice.size * slice.size, floor = slice.noise > 0 ? slice.noise : variances.white(f);
    power += weight;
    noise += weight * std::min(floor, 1.0);
    hum += weight * std::norm(variances.hum(f) * own.matches(own.matches.size() - 1));
    misfit += weight * (slice.noise + variances.white(f) + variances.of_loudness - floor_slack * floor);
  }
  summary.figures(figure::power) = power;
  summary.figures(figure::noise_share) = noise / power;
  summary.figures(figure::hum_share) = hum / power;
  summary.layers.col(layer::residual).setConstant(std::sqrt(std::max(misfit, 0.0) / power));
}

void add_inner_sources(const OpenProblem& problem, const OpenState& state, Summary& summary) {
  for (const PointSource& source : state.sources) {
    if (problem.domain.beyond(source.place) >= 0 || !is_listed(source)) continue;
    for (int node = 0; node < summary.layers.rows(); ++node) {
      const double distance = distance_between(place_of_node(problem.data.lattice, node), source.place);
      const double reach = std::max(problem.domain.cell / 2, problem.data.lattice.aspect + 1);
      summary.layers(node, layer::source) += source.variance * std::max(1 - distance / reach, 0.0);
    }
  }
}

}  // namespace

Summary summarise(const OpenProblem& problem, const SensorArray& array, const OpenSolution& solution) {
  const auto maps = static_cast<int>(problem.model.maps.size());
  const OpenState& state = solution.state;
  Summary summary{Dense<double>::Zero(problem.data.lattice.nodes(), layer::of_map(maps)),
                  Reals::Zero(figure::count)};
  for (int k = 0; k < maps; ++k) add_open_map(problem, solution, k, summary);
  summary.layers.col(layer::gain)(array.nodes) = state.gains;
  summary.layers.col(layer::delay)(array.nodes) = state.delays;
  summary.layers.col(layer::faulty)(array.nodes) =
      (state.variances.faultiness.array() > faulty_noise).cast<double>();
  add_misfit(problem, solution, summary);
  add_inner_sources(problem, state, summary);
  summary.figures(figure::sd_of(gain)) = std::sqrt(solution.priors.gain_variance());
  summary.figures(figure::sd_of(delay)) = std::sqrt(solution.priors.delay_variance());
  summary.figures(figure::given_miss) = solution.priors.given_miss();
  summary.figures(figure::divergence) = state.medium.tail(physics::count)(physics::divergence);
  summary.figures(figure::ran_out) = solution.has_settled ? 0 : 1;
  return summary;
}

double absorbed_share(const OpenProblem& problem, const OpenSolution& solution) {
  return 1 - freedom_of(solution.readings) * solution.unabsorbed / (2 * problem.count_readings());
}

}  // namespace sdpinn::spectral
