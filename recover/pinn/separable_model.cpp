// The losses (11) and (12) of the separable network, over all samples at once. At a location the residual is
// F . G(t), where G = (g, g_t, g_tt) and F holds what multiplies each. Its mean square over time is F'
// gram(G) F, whose cost does not depend on the number of frames.
#include <algorithm>

#include "recover/numerics/threads.hpp"
#include "recover/pinn/separable_layout.hpp"
#include "recover/pinn/torch_plugin.hpp"

namespace sdpinn {
namespace {

using Layout = SeparableLayout;
constexpr std::size_t block_points = 128;

struct Block {
  std::vector<int> locations;  // the measured ones first
  Matrix points;
  Matrix data, seen;  // [measured, nt]; a missing sample is 0 in both
};

struct FrameWorker {
  explicit FrameWorker(const Layout& layout)
      : space(layout.space_operator.shape, layout.space_stretches),
        time({Activation::sine, 1}, layout.time_stretches) {}

  JetPass space, time;
  std::vector<Block> blocks;
  Eigen::Index first_frame = 0, frames = 0;
  Matrix weights, weight_gradients, f, by_f, misses;
  Matrix f_gram, by_g;  // summed over the blocks
  FieldGradients gradients;
  FieldLosses losses;
};

// The locations go to the blocks in turn, so that every block has as many sensors, and costs the same.
std::vector<Block> deal_blocks(const Problem& problem, const Layout& layout, std::size_t workers) {
  const std::size_t locations = problem.grid.locations();
  std::vector<int> order = problem.sensors;
  for (int location = 0; location < static_cast<int>(locations); ++location) {
    if (!std::ranges::binary_search(problem.sensors, location)) order.push_back(location);
  }
  std::vector<Block> blocks(std::min(locations, ((locations - 1) / (block_points * workers) + 1) * workers));
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    Block& block = blocks[b];
    std::vector<int> measured;
    for (std::size_t i = b; i < locations; i += blocks.size()) {
      block.locations.push_back(order[i]);
      if (i < problem.sensors.size()) measured.push_back(order[i]);
    }
    block.points = layout.space_points(block.locations, Eigen::all);
    const Matrix data = problem.u(measured, Eigen::all);
    block.seen = data.array().isFinite().cast<float>();
    block.data = data.array().isFinite().select(data, 0.0F);
  }
  return blocks;
}

class SeparableModel final : public FieldModel {
 public:
  SeparableModel(const Problem& problem, const RecoverOptions& options)
      : problem_(problem),
        options_(options),
        layout_(problem, options.network.scaling),
        modes_(*options.network.modes),
        g_(problem.grid.nt, Layout::time_channels * modes_),
        sample_share_(1.0F / static_cast<float>(problem.u.array().isFinite().count())) {
    const int workers = std::min(thread_count(), problem.grid.nt);
    for (int i = 0; i < workers; ++i) {
      FrameWorker& worker = workers_.emplace_back(layout_);
      worker.first_frame = problem.grid.nt * i / workers;
      worker.frames = problem.grid.nt * (i + 1) / workers - worker.first_frame;
    }
    std::vector<Block> blocks = deal_blocks(problem, layout_, workers);
    for (std::size_t b = 0; b < blocks.size(); ++b)
      workers_[b % workers].blocks.push_back(std::move(blocks[b]));
  }

  Matrices initial_layers() const override { return initial_separable_layers(problem_, layout_, options_); }

  FieldLosses evaluate(const Matrices& layers, const Matrices& maps, int /*step*/, float equation_weight,
                       FieldGradients& gradients) override {
    if (options_.device != "cpu") {
      return torch_losses().separable(torch_device(options_.device), problem_, layout_, layers, maps,
                                      equation_weight, gradients);
    }
    const auto workers = static_cast<int>(workers_.size());
    parallel_for(workers, [&](int i) {
      clear_like(gradients, workers_[i].gradients);
      forward_in_time(layers, workers_[i]);
    });
    g_gram_.resize(g_.cols(), g_.cols());
    multiply(transposed(g_), g_, g_gram_, 1.0F / static_cast<float>(problem_.grid.samples()));
    parallel_for(workers, [&](int i) {
      FrameWorker& worker = workers_[i];
      worker.losses = {};
      worker.f_gram.setZero(g_.cols(), g_.cols());
      worker.by_g.setZero(g_.rows(), modes_);
      for (const Block& block : worker.blocks) add_block(block, layers, maps, equation_weight, worker);
    });
    for (int i = 1; i < workers; ++i) {
      workers_[0].f_gram += workers_[i].f_gram;
      workers_[0].by_g += workers_[i].by_g;
    }
    parallel_for(workers, [&](int i) { backward_in_time(layers, equation_weight, workers_[i]); });
    return gather(workers_, gradients);
  }

  Matrix field(const Matrices& layers, const Sampling& sampling) const override {
    const Matrix points = space_inputs(problem_.grid, sampling.margin, options_.network.scaling);
    const Matrix f = network_values(Activation::sine, Layout::space_part(layers), points);
    const Matrix g =
        network_values(Activation::sine, Layout::time_part(layers), layout_.time_inputs(sampling.frames));
    return product(f, transposed(g));
  }

 private:
  template <class Dense>
  auto part(Dense& matrix, Eigen::Index row, int time_order) const {
    return matrix.row(row).segment(time_order * modes_, modes_);
  }

  void forward_in_time(const Matrices& layers, FrameWorker& worker) {
    const MatrixView jets = worker.time.forward(
        Layout::time_part(layers), layout_.time_points.middleRows(worker.first_frame, worker.frames),
        layout_.time_weights.data());
    for (Eigen::Index row = 0; row < jets.rows(); ++row) {
      part(g_, worker.first_frame + row / Layout::time_channels, row % Layout::time_channels) = jets.row(row);
    }
  }

  void backward_in_time(const Matrices& layers, float equation_weight, FrameWorker& worker) const {
    Matrix by_g = product(g_.middleRows(worker.first_frame, worker.frames), workers_[0].f_gram,
                          2 * equation_weight / static_cast<float>(problem_.grid.samples()));
    by_g.leftCols(modes_) += workers_[0].by_g.middleRows(worker.first_frame, worker.frames);
    MatrixView adjoint = worker.time.output_adjoint();
    for (Eigen::Index row = 0; row < adjoint.rows(); ++row) {
      adjoint.row(row) = part(by_g, row / Layout::time_channels, row % Layout::time_channels);
    }
    worker.time.backward(Layout::time_part(layers), Layout::time_part(worker.gradients.layers));
  }

  void add_block(const Block& block, const Matrices& layers, const Matrices& maps, float equation_weight,
                 FrameWorker& worker) const {
    const JetOperator& op = layout_.space_operator;
    worker.weights.resize(block.points.rows(), curvature_weights);
    op.fill_weights(maps, block.locations, worker.weights.data());
    const MatrixView jets =
        worker.space.forward(Layout::space_part(layers), block.points, worker.weights.data());
    MatrixView adjoint = worker.space.output_adjoint();
    add_equation(block, jets, maps, equation_weight, adjoint, worker);
    add_data(block, jets, adjoint, worker);
    worker.weight_gradients.setZero(block.points.rows(), curvature_weights);
    worker.space.backward(Layout::space_part(layers), Layout::space_part(worker.gradients.layers),
                          worker.weight_gradients.data());
    op.add_map_gradients(worker.weight_gradients.data(), block.locations, worker.gradients.maps);
  }

  void add_equation(const Block& block, const MatrixView& jets, const Matrices& maps, float equation_weight,
                    MatrixView& adjoint, FrameWorker& worker) const {
    const JetOperator& op = layout_.space_operator;
    const Eigen::Index points = block.points.rows(), channels = op.shape.channels();
    worker.f.setZero(points, g_.cols());
    for (Eigen::Index i = 0; i < points; ++i) {
      part(worker.f, i, 0) = jets.row((i + 1) * channels - 1);
      for (const auto& [summand, is_curvature, channel] : op.summands) {
        if (is_curvature) continue;
        part(worker.f, i, summand.t) +=
            summand.weight(maps, block.locations[i]) * jets.row(i * channels + channel);
      }
    }
    worker.by_f.resize(points, g_.cols());
    multiply(worker.f, g_gram_, worker.by_f);
    multiply(transposed(worker.f), worker.f, worker.f_gram, 1, 1);
    worker.losses.equation += worker.f.cwiseProduct(worker.by_f).sum();
    worker.by_f *= 2 * equation_weight;
    for (Eigen::Index i = 0; i < points; ++i) {
      adjoint.row((i + 1) * channels - 1) = part(worker.by_f, i, 0);
      for (const auto& [summand, is_curvature, channel] : op.summands) {
        if (is_curvature) continue;
        const auto by_f = part(worker.by_f, i, summand.t);
        adjoint.row(i * channels + channel) += summand.weight(maps, block.locations[i]) * by_f;
        if (summand.coefficient == Summand::left_side) continue;
        worker.gradients.maps[summand.coefficient](block.locations[i]) +=
            summand.factor * by_f.dot(jets.row(i * channels + channel));
      }
    }
  }

  void add_data(const Block& block, const MatrixView& jets, MatrixView& adjoint, FrameWorker& worker) const {
    const Eigen::Index measured = block.data.rows();
    const Eigen::OuterStride<> point_stride(jets.outerStride() * layout_.space_operator.shape.channels());
    const Eigen::Map<const Matrix, 0, Eigen::OuterStride<>> f(jets.data(), measured, modes_, point_stride);
    MatrixView by_f(adjoint.data(), measured, modes_, point_stride);
    Matrix& misses = worker.misses;
    misses.resize(measured, g_.rows());
    multiply(f, transposed(g_.leftCols(modes_)), misses);
    misses = misses.cwiseProduct(block.seen) - block.data;
    for (Eigen::Index i = 0; problem_.has_offsets && i < measured; ++i) {
      misses.row(i) -= block.seen.row(i) * (misses.row(i).sum() / block.seen.row(i).sum());
    }
    worker.losses.data += sample_share_ * misses.squaredNorm();
    multiply(misses, g_.leftCols(modes_), by_f, 2 * sample_share_, 1);
    multiply(transposed(misses), f, worker.by_g, 2 * sample_share_, 1);
  }

  const Problem& problem_;
  RecoverOptions options_;
  Layout layout_;
  int modes_;
  Matrix g_, g_gram_;  // [nt, time_channels * modes], and its Gram matrix over the number of samples
  float sample_share_;
  std::vector<FrameWorker> workers_;
};

}  // namespace

std::unique_ptr<FieldModel> make_separable_model(const Problem& problem, const RecoverOptions& options) {
  return std::make_unique<SeparableModel>(problem, options);
}

}  // namespace sdpinn
