#include "recover/pinn/optimiser.hpp"

#include <algorithm>
#include <numeric>

#include "recover/numerics/decompositions.hpp"
#include "recover/numerics/threads.hpp"

namespace sdpinn {
namespace {

constexpr float adam_beta1 = 0.9F, adam_beta2 = 0.999F;
// beta2 is low because the maps' first gradients are far larger than their later ones. Under a long average
// they would keep the later steps small.
constexpr float soap_beta1 = 0.9F, soap_beta2 = 0.95F;

float debiased(float rate, float beta1, float beta2, int updates) {
  return static_cast<float>(rate * std::sqrt(1 - std::pow(beta2, updates)) / (1 - std::pow(beta1, updates)));
}

// One power iteration. Returns the order that the old columns have in the new basis.
std::vector<int> improve_basis(const Matrix& covariance, Matrix& basis) {
  // Dividing by the trace avoids underflow: gradients shrink by orders of magnitude as training goes on, and
  // the QR decomposition squares the covariance's entries once more.
  const Matrix image = product(covariance, basis, 1 / (covariance.trace() + 1e-30F));
  const Vector values = basis.cwiseProduct(image).colwise().sum();
  std::vector<int> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](int a, int b) { return values(a) > values(b); });
  basis = orthonormalised(image(Eigen::all, order));
  return order;
}

}  // namespace

Optimiser::Optimiser(const Matrices& parameters, int refresh_every)
    : refresh_every_(refresh_every), largest_first_(parameters.size()) {
  const auto side = [&](Eigen::Index n) {
    return refresh_every > 0 ? Side{Matrix::Zero(n, n), Matrix::Identity(n, n)} : Side{};
  };
  for (const Matrix& zero : zeros_like(parameters)) {
    slots_.push_back({zero, zero, side(zero.rows()), side(zero.cols()), zero, zero});
  }
  std::iota(largest_first_.begin(), largest_first_.end(), 0);
  std::ranges::stable_sort(largest_first_,
                           [&](int a, int b) { return parameters[a].size() > parameters[b].size(); });
}

void Optimiser::update(int step, const std::vector<Matrix*>& parameters,
                       const std::vector<const Matrix*>& gradients, const std::vector<float>& rates) {
  parallel_for(static_cast<int>(slots_.size()), [&](int task) {
    const int i = largest_first_[task];
    if (refresh_every_ == 0) return adam(slots_[i], step, *parameters[i], *gradients[i], rates[i]);
    soap(slots_[i], step, *parameters[i], *gradients[i], rates[i]);
  });
}

std::vector<Matrix*> Optimiser::state() {
  std::vector<Matrix*> state;
  for (Slot& slot : slots_) {
    state.insert(state.end(), {&slot.mean, &slot.square});
    if (refresh_every_ == 0) continue;
    state.insert(state.end(),
                 {&slot.left.covariance, &slot.left.basis, &slot.right.covariance, &slot.right.basis});
  }
  return state;
}

void Optimiser::adam(Slot& slot, int step, Matrix& parameter, const Matrix& gradient, float rate) {
  slot.mean = adam_beta1 * slot.mean + (1 - adam_beta1) * gradient;
  slot.square = adam_beta2 * slot.square + (1 - adam_beta2) * gradient.cwiseAbs2();
  parameter.array() -= debiased(rate, adam_beta1, adam_beta2, step + 1) * slot.mean.array() /
                       (slot.square.array().sqrt() + 1e-8F);
}

void Optimiser::soap(Slot& slot, int step, Matrix& parameter, const Matrix& gradient, float rate) const {
  // The first gradient only sets the bases up.
  if (step > 0) {
    multiply(transposed(slot.left.basis), gradient, slot.half);
    multiply(slot.half, slot.right.basis, slot.rotated);
    slot.mean = soap_beta1 * slot.mean + (1 - soap_beta1) * slot.rotated;
    slot.square = soap_beta2 * slot.square + (1 - soap_beta2) * slot.rotated.cwiseAbs2();
    slot.rotated = slot.mean.array() / (slot.square.array().sqrt() + 1e-14F);
    multiply(slot.left.basis, slot.rotated, slot.half);
    multiply(slot.half, transposed(slot.right.basis), parameter,
             -debiased(rate, soap_beta1, soap_beta2, step), 1);
  }
  multiply(gradient, transposed(gradient), slot.left.covariance, 1 - soap_beta2, soap_beta2);
  multiply(transposed(gradient), gradient, slot.right.covariance, 1 - soap_beta2, soap_beta2);
  // Early on, each new gradient changes the eigenbases much, so they are renewed more often.
  const int period = step < 4 * refresh_every_ ? std::max(refresh_every_ / 4, 1) : refresh_every_;
  if (step % period == 0) refresh(slot, step == 0);
}

void Optimiser::refresh(Slot& slot, bool from_scratch) {
  if (from_scratch) {
    for (Side* side : {&slot.left, &slot.right}) side->basis = eigenpairs(side->covariance).vectors;
    return;
  }
  const Matrix mean = product(product(slot.left.basis, slot.mean), transposed(slot.right.basis));
  const std::vector<int> rows = improve_basis(slot.left.covariance, slot.left.basis);
  const std::vector<int> cols = improve_basis(slot.right.covariance, slot.right.basis);
  slot.square = Matrix(slot.square(rows, cols));
  slot.mean = product(product(transposed(slot.left.basis), mean), slot.right.basis);
}

}  // namespace sdpinn
