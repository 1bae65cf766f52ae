#include "recover/pinn/separable_layout.hpp"

#include <algorithm>
#include <numbers>

#include "recover/numerics/decompositions.hpp"
#include "recover/numerics/streams.hpp"

namespace sdpinn {
namespace {

// The ridges keep the last layers' fitted weights small, since large ones would spoil the derivatives.
constexpr double time_ridge = 1e-3;   // in the fit of g
constexpr double space_ridge = 1e-2;  // in the fit of f

// `frequencies` bounds the first layer's weights, for each input.
Matrices sine_network(const Vector& frequencies, int depth, int width, int modes, Random& random) {
  const Eigen::Index inputs = frequencies.size();
  Matrices layers{uniform_matrix(inputs + 1, width, 1, random)};
  for (Eigen::Index a = 0; a < inputs; ++a) layers[0].row(a) *= frequencies(a);
  layers[0].row(inputs) *= std::numbers::pi_v<float>;
  for (int l = 1; l < depth; ++l) {
    layers.push_back(uniform_matrix(width + 1, width, 0.5 * std::sqrt(6.0 / width), random));
    layers.back().row(width) = uniform_matrix(1, width, 0.5, random);
  }
  layers.push_back(normal_matrix(width + 1, modes, 0.5 / std::sqrt(width), random));
  layers.back().row(width).setZero();
  return layers;
}

// The last layer's inputs, and a column of ones for its bias.
Matrix features_at(const Matrices& layers, const Matrix& points) {
  JetPass pass({Activation::sine}, {});
  pass.forward(layers, points);
  Matrix features = Matrix::Ones(points.rows(), layers.back().rows());
  features.leftCols(features.cols() - 1) = pass.features();
  return features;
}

// Without this the product of two random networks starts near u = 0, which satisfies the equation, and
// stalls.
void fit_last_layers(const Problem& problem, const SeparableLayout& layout, Matrices& space, Matrices& time) {
  const auto sensors = static_cast<Eigen::Index>(problem.sensors.size());
  Matrix traces(problem.grid.nt, sensors), points(sensors, layout.space_points.cols());
  for (Eigen::Index i = 0; i < sensors; ++i) {
    traces.col(i) =
        problem.u.row(problem.sensors[i]).unaryExpr([](float v) { return std::isnan(v) ? 0 : v; });
    points.row(i) = layout.space_points.row(problem.sensors[i]);
  }
  // The traces are first projected on the time network's features, so that noise which it cannot represent
  // stays out of the modes.
  const Matrix time_features = features_at(time, layout.time_points);
  const Matrix smooth = product(time_features, ridge_solve(time_features, traces, time_ridge));
  const Eigenpairs modes =
      eigenpairs(product(smooth, transposed(smooth), 1.0F / static_cast<float>(traces.size())));

  const Eigen::Index count = std::min(time.back().cols(), modes.vectors.cols());
  const float root_frames = std::sqrt(static_cast<float>(problem.grid.nt));
  Matrix g = modes.vectors.leftCols(count) * root_frames;
  Matrix f = product(transposed(traces), g, 1 / (root_frames * root_frames));
  for (Eigen::Index r = 0; r < count; ++r) {
    // f and g share each mode's size.
    const float size = std::pow(std::max(modes.values(r), 0.0F) + 1e-4, 0.25);
    g.col(r) *= size;
    f.col(r) /= size;
  }
  space.back().setZero();
  time.back().leftCols(count) = ridge_solve(time_features, g, time_ridge);
  space.back().leftCols(count) = ridge_solve(features_at(space, points), f, space_ridge);
}

}  // namespace

SeparableLayout::SeparableLayout(const Problem& problem, bool scaling)
    : space_operator(make_jet_operator(problem, Activation::sine, false)),
      time_axis(problem.grid.nt, problem.grid.dt, scaling),
      space_points(space_inputs(problem.grid, 0, scaling)),
      time_points(time_inputs(every_frame(problem.grid).frames)),
      space_stretches(space_stretch(problem.grid, scaling)),
      time_stretches(Vector::Constant(1, time_axis.stretch)),
      time_weights(Matrix::Zero(problem.grid.nt, curvature_weights)) {
  time_weights.col(0).setOnes();
}

Matrix SeparableLayout::time_inputs(const std::vector<double>& frames) const {
  Matrix inputs(frames.size(), 1);
  for (Eigen::Index i = 0; i < inputs.size(); ++i) inputs(i) = time_axis.at(frames[i]);
  return inputs;
}

Matrices initial_separable_layers(const Problem& problem, const SeparableLayout& layout,
                                  const RecoverOptions& options) {
  Random random(options.seed, stream::layers);
  const int width = *options.network.width, modes = *options.network.modes;
  const auto wavenumber = static_cast<float>(problem.wavenumber);
  const auto frequency = static_cast<float>(std::min(problem.top_frequency, 3.0));
  const Vector space_frequencies = (wavenumber / layout.space_stretches.array()).max(3.0F);
  const Vector time_frequencies = (frequency / layout.time_stretches.array()).max(3.0F);
  Matrices layers = sine_network(space_frequencies, *options.network.depth, width, modes, random);
  Matrices time = sine_network(time_frequencies, SeparableLayout::time_layers - 1, width, modes, random);
  if (options.network.init == "tuned") fit_last_layers(problem, layout, layers, time);
  layers.insert(layers.end(), time.begin(), time.end());
  return layers;
}

}  // namespace sdpinn
