#include "pipelines/bound.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/files/arrays/array.hpp"
#include "common/observation.hpp"
#include "pipelines/statistics.hpp"
#include "recover/numerics/dense.hpp"
#include "simulate/instrument/flaws.hpp"
#include "simulate/scene/check_scene.hpp"
#include "simulate/scene/random_field.hpp"
#include "simulate/scene/sources.hpp"
#include "simulate/solvers/integrator.hpp"

namespace sdpinn::pipeline {
namespace {

constexpr std::size_t most_nodes = 10'000;  // the prior's eigenvectors then take a minute
constexpr double difference_step = 1e-6;    // in the logarithm
constexpr int modes_per_batch = 32;
// A batch of modes on which the data say under this share of what the prior does is the last that is
// simulated.
constexpr double least_information = 0.1;

// The name of the map that has the prior, and that prior.
std::pair<std::string, medium::RandomField> prior_of(const Scene& scene) {
  for (const char* name : {"c2", "thickness", "depth", "kappa"}) {
    const auto parts = scene.media.find(name);
    const auto* field = parts == scene.media.end() || parts->second.empty()
                            ? nullptr
                            : std::get_if<medium::RandomField>(&parts->second.back());
    if (field != nullptr && field->deviation > 0) return {name, *field};
  }
  throw InputError(
      "the bound needs a Gaussian prior; end the scene's c2, thickness or depth with a part of the kind "
      "\"random\"");
}

double top_frequency(const Scene& scene) {
  double top = 0;
  for (const Source& source : scene.sources)
    top = std::max(top, source.kind == SourceKind::pulse ? INFINITY : highest_frequency(source));
  return top;
}

// The bound needs the size of a derivative and not its phase, so a coarse solver does. Maps are sampled once.
Scene coarsened(Scene scene) {
  constexpr double points_per_wavelength = 5, steps_per_period = 15;
  Maps maps;
  for (const auto& [name, parts] : scene.media)
    maps[name] = sample_medium(scene, name, output_nodes(scene.grid));
  for (const auto& [name, map] : maps) scene.media[name] = {medium::Sampled{map}};
  scene.peak.reset();
  Solver& solver = scene.solver;
  if (scene.physics || !is_wave_equation(scene.equation) || solver.fidelity != Fidelity::fine ||
      !maps.contains("c2"))
    return scene;
  const double cell = scene.grid.is_line() ? scene.grid.dx : std::max(scene.grid.dx, scene.grid.dy);
  const double refine =
      points_per_wavelength * cell * top_frequency(scene) / std::sqrt(statistics_of(maps.at("c2")).median);
  solver.refine = std::isfinite(refine) ? static_cast<int>(std::max(std::round(refine), 1.0)) : 2;
  solver.band_limited = false;
  solver.layer = 8;
  solver.steps_per_period = steps_per_period;
  return scene;
}

// Of all recordings and frames, with every `stride`-th sample of a trace.
Map numbers_in(const Observation& observation, int stride) {
  Map numbers;
  const std::size_t frames = observation.grid.nt;
  for (const Field* u : recordings_of(observation)) {
    for (std::size_t first = 0; first < u->size(); first += frames) {
      for (std::size_t t = 0; t < frames; t += stride) numbers.push_back((*u)[first + t]);
    }
  }
  for (const Phasor& phasor : observation.phasors) {
    for (const auto& value : phasor.u) numbers.insert(numbers.end(), {value.real(), value.imag()});
  }
  return numbers;
}

// The measured values as a function of the map's logarithm, in units of the noise.
class Experiment {
 public:
  Experiment(const Scene& scene, std::string name, const Observation& observation, double noise)
      : scene_(coarsened(scene)), name_(std::move(name)) {
    // Frames that oversample the wave hold the same information as fewer, less noisy ones.
    constexpr double samples_per_period = 2.6;
    stride_ = static_cast<int>(std::clamp(1 / (samples_per_period * top_frequency(scene) * scene.grid.dt),
                                          1.0, scene.grid.nt / 16.0 + 1));
    for (const auto& [x, y] : from_first_node(observation))
      places_.push_back({x / scene.grid.dx, y / scene.grid.dy});
    const Map measured = numbers_in(observation, stride_);
    for (std::size_t i = 0; i < measured.size(); ++i) {
      if (std::isfinite(measured[i])) rows_.push_back(i);
    }
    const Observation clean = simulate(scene_).observation;
    const Map all = numbers_in(clean, 1);
    const double kept =
        static_cast<double>(numbers_in(clean, stride_).size()) / static_cast<double>(all.size());
    noise_ = noise * statistics_of(all).sd * std::sqrt(kept);
    values_ = read(clean);
  }

  Eigen::Index size() const { return std::ssize(rows_); }

  Scene changed_by(const Eigen::VectorXd& change) const {
    Scene scene = scene_;
    Map& map = std::get<medium::Sampled>(scene.media.at(name_).front()).values;
    for (std::size_t i = 0; i < map.size(); ++i) map[i] *= std::exp(change(i));
    return scene;
  }

  Eigen::VectorXd derivative_along(const Eigen::VectorXd& direction) const {
    const double size = direction.cwiseAbs().maxCoeff();
    if (size == 0) return Eigen::VectorXd::Zero(values_.size());
    return (read(simulate(changed_by(difference_step / size * direction)).observation) - values_) *
           (size / difference_step);
  }

 private:
  Eigen::VectorXd read(Observation field) const {
    if (!places_.empty()) read_at(places_, field);
    const Map numbers = numbers_in(field, stride_);
    Eigen::VectorXd values(size());
    for (std::size_t row = 0; row < rows_.size(); ++row) values(row) = numbers.at(rows_[row]) / noise_;
    return values;
  }

  Scene scene_;
  std::string name_;
  int stride_ = 1;
  std::vector<Position> places_;
  std::vector<std::size_t> rows_;
  double noise_ = 1;
  Eigen::VectorXd values_;
};

// Karhunen and Loeve's: the columns, the largest first, times independent amplitudes of variance 1 make the
// prior.
Dense<double> modes_of(const medium::RandomField& prior, const Grid& grid) {
  Dense<double> modes = CosineSeries(prior, grid).covariance(output_nodes(grid));
  const Eigen::VectorXd sizes = prior.deviation * RealBlas::diagonalise(modes).cwiseMax(0).cwiseSqrt();
  return (modes * sizes.asDiagonal()).rowwise().reverse();
}

// Fisher's information on the amplitudes of as many of the first modes as the data see.
Dense<double> information_on(const Dense<double>& modes, const Experiment& experiment) {
  std::vector<Dense<float>> batches;
  Eigen::Index count = 0;
  for (bool is_seen = true; is_seen && count < modes.cols();) {
    checked_size({static_cast<std::size_t>(experiment.size()), static_cast<std::size_t>(count / 4 + 1)},
                 "the bound's derivative");
    Dense<float>& batch = batches.emplace_back(experiment.size(),
                                               std::min<Eigen::Index>(modes_per_batch, modes.cols() - count));
    for (auto column : batch.colwise())
      column = experiment.derivative_along(modes.col(count++)).cast<float>();
    is_seen = batch.colwise().squaredNorm().mean() > least_information;
  }
  // The sums need double precision, so they go a block of rows at a time.
  constexpr Eigen::Index block_rows = 2048;
  Dense<double> negative = Dense<double>::Zero(count, count);
  for (Eigen::Index first = 0; first < experiment.size(); first += block_rows) {
    Dense<double> block(count, std::min(block_rows, experiment.size() - first));
    for (std::size_t k = 0; k < batches.size(); ++k)
      block.middleRows(k * modes_per_batch, batches[k].cols()) =
          batches[k].middleRows(first, block.cols()).transpose().cast<double>();
    RealBlas::subtract_square(block, negative);
  }
  return -negative;
}

// Of the logarithm at each node. Modes beyond those of `precision` keep their prior.
Eigen::VectorXd posterior_variances(const Dense<double>& modes, Dense<double> precision, const Map& given) {
  constexpr double given_within = 1e-4;  // in the logarithm
  const Eigen::Index seen = precision.rows();
  precision.diagonal().array() += 1;
  for (std::size_t i = 0; i < given.size(); ++i) {
    const Eigen::VectorXd row = modes.row(i).head(seen).transpose() / given_within;
    if (std::isfinite(given[i])) precision += row * row.transpose();
  }
  if (!RealBlas::cholesky(precision))
    throw InputError("the noise is too small for a bound to be found; raise it");
  Dense<double> whitened = modes.leftCols(seen);
  RealBlas::solve_from_right(precision, whitened);
  return whitened.rowwise().squaredNorm() + modes.rightCols(modes.cols() - seen).rowwise().squaredNorm();
}

}  // namespace

Recovery cramer_rao_bound(const Scene& scene, const Observation& observation, double noise) {
  const auto [name, prior] = prior_of(scene);
  const std::size_t nodes = scene.grid.locations();
  if (!(noise > 0)) throw InputError("the bound needs some noise; set 'noise'");
  if (nodes > most_nodes)
    throw InputError(fmt::format(
        "the bound takes at most {} nodes, and this scene has {}; take a smaller one", most_nodes, nodes));
  const Experiment experiment(scene, name, observation, noise);
  const Dense<double> modes = modes_of(prior, scene.grid), information = information_on(modes, experiment);
  const Eigen::VectorXd variances = posterior_variances(
      modes, information, observation.given.contains("c2") ? observation.given.at("c2") : Map());
  Recovery bound;
  bound.method = "bound";
  bound.grid = observation.grid;
  bound.findings["modes simulated"] = std::to_string(information.rows());
  // Each true map is a function of the prior's map at the same node.
  const Maps truth = true_maps(scene),
             raised = true_maps(experiment.changed_by(Eigen::VectorXd::Constant(nodes, difference_step)));
  for (const auto& [own, map] : truth) {
    if (map == raised.at(own)) continue;
    bound.maps[own] = map;
    for (std::size_t i = 0; i < nodes; ++i)
      bound.sigma[own].push_back(std::abs(raised.at(own)[i] - map[i]) / difference_step *
                                 std::sqrt(variances(i)));
  }
  place_nodes(observation, bound);
  return bound;
}

}  // namespace sdpinn::pipeline
