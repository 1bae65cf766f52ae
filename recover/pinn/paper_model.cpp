// The paper's network, Net(x, y, t) of its figure 1, with hand-written gradients of the losses (11) and (12).
#include <algorithm>

#include "recover/numerics/streams.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/pinn/field_model.hpp"
#include "recover/pinn/jet_operator.hpp"
#include "recover/pinn/jet_pass.hpp"
#include "recover/pinn/paper_batch.hpp"
#include "recover/pinn/settings.hpp"
#include "recover/pinn/torch_plugin.hpp"

namespace sdpinn {
namespace {

// Points go through the network in blocks, which are large enough for the matrix products to run at full
// rate, and small enough to stay in cache until the backward pass.
constexpr int collocation_block = 64;
constexpr int data_block = 256;  // larger, since these points carry no derivatives

struct Worker {
  Worker(const JetShape& shape, const Vector& stretch)
      : jets(shape, stretch), values({shape.activation}, {}) {}

  JetPass jets, values;
  Matrix weights{collocation_block, curvature_weights},
      weight_gradients{collocation_block, curvature_weights};
  FieldGradients gradients;
  FieldLosses losses;
};

class PaperModel final : public FieldModel {
 public:
  PaperModel(const Problem& problem, const RecoverOptions& options)
      : problem_(problem),
        options_(options),
        batches_(problem, options),
        operator_(make_jet_operator(problem, activation_of(options), true)) {
    for (int i = 0; i < thread_count(); ++i) workers_.emplace_back(operator_.shape, batches_.stretch());
  }

  Matrices initial_layers() const override {
    Random random(options_.seed, stream::layers);
    const bool tuned = options_.network.init == "tuned";
    const int depth = *options_.network.depth, width = *options_.network.width;
    Matrices layers;
    for (int l = 0; l <= depth; ++l) {
      const int inputs = l == 0 ? operator_.shape.gradients : width, outputs = l == depth ? 1 : width;
      const double gain = !tuned || l == 0 ? 1 : l == depth ? 0.1 : 0.7;
      Matrix layer = normal_matrix(inputs + 1, outputs, gain * std::sqrt(2.0 / inputs), random);
      if (!tuned || l > 0) layer.row(inputs).setZero();
      if (tuned && l == 0) spread_over_the_field(layer);
      layers.push_back(std::move(layer));
    }
    return layers;
  }

  FieldLosses evaluate(const Matrices& layers, const Matrices& maps, int step, float equation_weight,
                       FieldGradients& gradients) override {
    const PaperBatch& batch = batches_.at(step);
    if (options_.device != "cpu") {
      return torch_losses().paper(torch_device(options_.device), operator_, batches_.stretch(), batch, layers,
                                  maps, static_cast<float>(options_.loss.data_weight), equation_weight,
                                  gradients);
    }
    const auto workers = static_cast<Eigen::Index>(workers_.size());
    parallel_for(static_cast<int>(workers), [&](int index) {
      Worker& worker = workers_[index];
      worker.losses = {};
      clear_like(gradients, worker.gradients);
      const Eigen::Index points = equation_weight > 0 ? batch.collocation.rows() : 0,
                         end = points * (index + 1) / workers;
      for (Eigen::Index first = points * index / workers; first < end; first += collocation_block) {
        add_equation(batch, first, std::min<Eigen::Index>(collocation_block, end - first), layers, maps,
                     equation_weight, worker);
      }
      // Each thread's share starts on an even row, which keeps pairs together.
      const Eigen::Index pairs = (batch.data.size() + 1) / 2;
      const Eigen::Index data_end = std::min(2 * (pairs * (index + 1) / workers), batch.data.size());
      for (Eigen::Index first = 2 * (pairs * index / workers); first < data_end; first += data_block) {
        add_data(batch, first, std::min<Eigen::Index>(data_block, data_end - first), layers, worker);
      }
    });
    return gather(workers_, gradients);
  }

  Matrix field(const Matrices& layers, const Sampling& sampling) const override {
    return network_values(operator_.shape.activation, layers, batches_.points_of(sampling))
        .reshaped<Eigen::RowMajor>(Eigen::AutoSize, std::ssize(sampling.frames));
  }

 private:
  // The more cycles the wave has along an axis, the larger the first layer's weights on that input have to
  // be. The biases are scaled too, so that the units' transitions lie all over the region.
  void spread_over_the_field(Matrix& first_layer) const {
    const Eigen::Index inputs = first_layer.rows() - 1;
    Vector radians = Vector::Constant(inputs, static_cast<float>(problem_.wavenumber));
    radians(inputs - 1) = 1;  // the frequency, which is 1 in the problem's units
    const Vector gains = 0.28F * radians.cwiseQuotient(batches_.stretch()).cwiseMax(4.0F);
    first_layer.topRows(inputs).array().colwise() *= gains.array();
    first_layer.row(inputs) *= gains.mean();
  }

  // The equation loss (12).
  void add_equation(const PaperBatch& batch, Eigen::Index first, Eigen::Index count, const Matrices& layers,
                    const Matrices& maps, float equation_weight, Worker& worker) const {
    const auto locations = std::span(batch.locations).subspan(first, count);
    const int channels = operator_.shape.channels();
    const float share = 1.0F / static_cast<float>(batch.collocation.rows());
    operator_.fill_weights(maps, locations, worker.weights.data());
    const MatrixView jets =
        worker.jets.forward(layers, batch.collocation.middleRows(first, count), worker.weights.data());
    MatrixView adjoint = worker.jets.output_adjoint();
    for (Eigen::Index i = 0; i < count; ++i) {
      const Eigen::Index row = i * channels, curvature = row + channels - 1;
      float residual = jets(curvature, 0);
      for (const auto& [summand, is_curvature, channel] : operator_.summands) {
        if (!is_curvature) residual += summand.weight(maps, locations[i]) * jets(row + channel, 0);
      }
      worker.losses.equation += share * residual * residual;
      const float slope = 2 * equation_weight * share * residual;
      adjoint(curvature, 0) = slope;
      for (const auto& [summand, is_curvature, channel] : operator_.summands) {
        if (is_curvature) continue;
        adjoint(row + channel, 0) += slope * summand.weight(maps, locations[i]);
        if (summand.coefficient == Summand::left_side) continue;
        worker.gradients.maps[summand.coefficient](locations[i]) +=
            slope * summand.factor * jets(row + channel, 0);
      }
    }
    worker.weight_gradients.setZero();
    worker.jets.backward(layers, worker.gradients.layers, worker.weight_gradients.data());
    operator_.add_map_gradients(worker.weight_gradients.data(), locations, worker.gradients.maps);
  }

  // The data loss (11).
  void add_data(const PaperBatch& batch, Eigen::Index first, Eigen::Index count, const Matrices& layers,
                Worker& worker) const {
    const float share = 1.0F / static_cast<float>(batch.data.size());
    const MatrixView values = worker.values.forward(layers, batch.data_points.middleRows(first, count));
    MatrixView adjoint = worker.values.output_adjoint();
    const auto miss = [&](Eigen::Index i) { return values(i, 0) - batch.data(first + i); };
    for (Eigen::Index i = 0; i < count; ++i) {
      const float residual = batch.paired ? miss(i) - miss(i ^ 1) : miss(i);
      worker.losses.data += (batch.paired ? 0.5 : 1.0) * share * residual * residual;
      adjoint(i, 0) = 2 * share * residual * static_cast<float>(options_.loss.data_weight);
    }
    worker.values.backward(layers, worker.gradients.layers);
  }

  const Problem& problem_;
  RecoverOptions options_;
  PaperBatches batches_;
  JetOperator operator_;
  std::vector<Worker> workers_;
};

}  // namespace

std::unique_ptr<FieldModel> make_paper_model(const Problem& problem, const RecoverOptions& options) {
  return std::make_unique<PaperModel>(problem, options);
}

}  // namespace sdpinn
