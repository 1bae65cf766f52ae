#include "recover/pinn/reference_steps.hpp"

#include "recover/pinn/torch_plugin.hpp"

namespace sdpinn {
namespace {

// The const_cast is safe, since the reference writes only to the state and to its results.
template <class Dense>
reference::Array array_of(const Dense& values) {
  return {const_cast<float*>(values.data()), values.rows(), values.cols()};
}

reference::Task reference_task(const Problem& problem, const RecoverOptions& options) {
  reference::Task task{torch_device(options.device), options.network.activation};
  task.has_sums = options.loss.reduction == "authors";
  for (const Summand& summand : problem.summands) {
    std::vector<int> axes(summand.x, 0);
    axes.insert(axes.end(), summand.y, 1);
    axes.insert(axes.end(), summand.t, problem.grid.is_line() ? 1 : 2);
    task.terms.push_back({summand.coefficient, summand.factor, axes});
  }
  for (const Coefficient& coefficient : problem.coefficients) {
    const Sign sign = coefficient.term.sign;
    task.coefficients.push_back({array_of(coefficient.given), sign == Sign::any            ? 0
                                                              : sign == Sign::non_negative ? 1
                                                                                           : -1});
  }
  return task;
}

}  // namespace

ReferenceSteps::ReferenceSteps(const Problem& problem, const RecoverOptions& options, int step, int layers,
                               const std::vector<Matrix*>& parameters, const std::vector<Matrix*>& moments)
    : batches_(problem, options), state_{step, layers} {
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    state_.values.push_back(array_of(*parameters[i]));
    state_.means.push_back(array_of(*moments[2 * i]));
    state_.squares.push_back(array_of(*moments[2 * i + 1]));
  }
  const Matrix stretch = batches_.stretch().transpose();
  reference::Task task = reference_task(problem, options);
  task.stretch = array_of(stretch);
  trainer_ = torch_losses().reference(task, state_);
}

reference::Losses ReferenceSteps::take_step(const reference::Losses& weights, double network_rate,
                                            double factor_rate) {
  const PaperBatch& batch = batches_.at(state_.step++);
  return trainer_->step({array_of(batch.collocation), batch.locations.data(), array_of(batch.data_points),
                         array_of(batch.data), batch.paired, batch.has_same_data},
                        weights, network_rate, factor_rate);
}

Matrix ReferenceSteps::field(const Sampling& sampling) const {
  const Matrix points = batches_.points_of(sampling);
  Matrix u(points.rows(), 1);
  trainer_->evaluate(array_of(points), {u.data(), u.rows(), 1});
  return u.reshaped<Eigen::RowMajor>(Eigen::AutoSize, std::ssize(sampling.frames));
}

}  // namespace sdpinn
