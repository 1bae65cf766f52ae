#include "recover/pinn/map_model.hpp"

#include "recover/numerics/streams.hpp"
#include "recover/pinn/field_model.hpp"
#include "recover/pinn/jet_pass.hpp"
#include "recover/pinn/low_rank_maps.hpp"
#include "recover/pinn/settings.hpp"

namespace sdpinn {
namespace {

class LowRankModel final : public MapModel {
 public:
  LowRankModel(const Problem& problem, const RecoverOptions& options)
      : problem_(problem), options_(options) {}

  Matrices initial_parameters() const override {
    return initial_factors(problem_, network_ranks(options_, problem_), options_);
  }
  Matrices maps(const Matrices& parameters) override { return maps_of(parameters); }
  Matrices gradients(const Matrices& parameters, const Matrices& by_maps) override {
    return factor_gradients(parameters, by_maps);
  }
  void scale(int map, float factor, Matrices& parameters) const override { parameters[2 * map] *= factor; }
  void limit(double detail, Matrices& parameters) const override { limit_detail(detail, parameters); }

 private:
  const Problem& problem_;
  const RecoverOptions& options_;
};

// A value at each node. The initial maps are those of the low-rank model.
class FullModel final : public MapModel {
 public:
  FullModel(const Problem& problem, const RecoverOptions& options) : low_rank_(problem, options) {}

  Matrices initial_parameters() const override { return maps_of(low_rank_.initial_parameters()); }
  Matrices maps(const Matrices& parameters) override { return parameters; }
  Matrices gradients(const Matrices& /*parameters*/, const Matrices& by_maps) override { return by_maps; }
  void scale(int map, float factor, Matrices& parameters) const override { parameters[map] *= factor; }
  void limit(double detail, Matrices& parameters) const override {
    for (int axis = 0; axis < 2 && detail < 1; ++axis) {
      limit_detail(detail, parameters);
      for (Matrix& map : parameters) map.transposeInPlace();
    }
  }

 private:
  LowRankModel low_rank_;
};

// The usual PINN for coefficients that vary, which the paper argues against.
class NetworkModel final : public MapModel {
 public:
  NetworkModel(const Problem& problem, const RecoverOptions& options)
      : problem_(problem), seed_(options.seed), points_(space_inputs(problem.grid, 0, true)) {}

  Matrices initial_parameters() const override {
    constexpr int width = 64, depth = 3;
    constexpr double first_gain = 2;   // on the first layer's weights: small enough for smooth initial maps
    constexpr double last_gain = 0.1;  // on the last layer's weights: the initial maps are nearly flat
    Random random(seed_, stream::factors);
    Matrices layers;
    for (int l = 0; l <= depth; ++l) {
      const Eigen::Index inputs = l == 0 ? points_.cols() : width, outputs = l == depth ? count() : width;
      const double gain = l == 0 ? first_gain : l == depth ? last_gain : 1;
      layers.push_back(normal_matrix(inputs + 1, outputs, gain / std::sqrt(inputs), random));
    }
    for (Eigen::Index k = 0; k < count(); ++k) layers.back()(width, k) = problem_.coefficients[k].level;
    return layers;
  }

  Matrices maps(const Matrices& parameters) override {
    const Matrix values = pass_.forward(parameters, points_);
    Matrices maps;
    for (Eigen::Index k = 0; k < count(); ++k)
      maps.emplace_back(values.col(k).reshaped<Eigen::RowMajor>(problem_.grid.nx, problem_.grid.ny));
    return maps;
  }

  Matrices gradients(const Matrices& parameters, const Matrices& by_maps) override {
    MatrixView adjoint = pass_.output_adjoint();
    for (Eigen::Index k = 0; k < count(); ++k) adjoint.col(k) = by_maps[k].reshaped<Eigen::RowMajor>();
    Matrices gradients = zeros_like(parameters);
    pass_.backward(parameters, gradients);
    return gradients;
  }

  void scale(int map, float factor, Matrices& parameters) const override {
    parameters.back().col(map) *= factor;
  }
  void limit(double /*detail*/, Matrices& /*parameters*/) const override {}
  double rate(const TrainingOptions& options) const override { return *options.rate; }

 private:
  Eigen::Index count() const { return std::ssize(problem_.coefficients); }

  const Problem& problem_;
  std::uint64_t seed_;
  Matrix points_;
  JetPass pass_{{Activation::tanh}, {}};
};

}  // namespace

std::unique_ptr<MapModel> make_map_model(const Problem& problem, const RecoverOptions& options) {
  const MapForm form = map_form_of(options);
  if (form == MapForm::low_rank) return std::make_unique<LowRankModel>(problem, options);
  if (form == MapForm::full) return std::make_unique<FullModel>(problem, options);
  return std::make_unique<NetworkModel>(problem, options);
}

}  // namespace sdpinn
