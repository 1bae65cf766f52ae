// A network that represents the field u(x, y, t), with the two losses that depend on it: the data loss (11)
// and the equation loss (12). In this folder, numbers in brackets are those of the equations of SD-PINN's
// paper (Liu and Gerstoft, arXiv:2310.10970).
#pragma once

#include <memory>

#include "recover/numerics/matrix.hpp"
#include "recover/scaled/problem.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// The losses (11) and (12), as mean squares.
struct FieldLosses {
  double data = 0, equation = 0;
};

// The gradients of the two losses' weighted sum.
struct FieldGradients {
  Matrices layers, maps;
};

// Sets `gradients` to zeros with the shapes of `shapes`. It allocates only if `gradients` is empty.
void clear_like(const FieldGradients& shapes, FieldGradients& gradients);

// Sums the threads' losses and gradients in a fixed order, so that a run repeats to the last bit.
template <class Worker>
FieldLosses gather(std::vector<Worker>& workers, FieldGradients& gradients) {
  FieldLosses sum = workers.front().losses;
  std::swap(gradients, workers.front().gradients);
  for (std::size_t i = 1; i < workers.size(); ++i) {
    const FieldGradients& own = workers[i].gradients;
    sum.data += workers[i].losses.data;
    sum.equation += workers[i].losses.equation;
    for (std::size_t l = 0; l < own.layers.size(); ++l) gradients.layers[l] += own.layers[l];
    for (std::size_t k = 0; k < own.maps.size(); ++k) gradients.maps[k] += own.maps[k];
  }
  return sum;
}

class FieldModel {
 public:
  virtual ~FieldModel() = default;

  virtual Matrices initial_layers() const = 0;
  // `maps` are followed by their slopes (see slopes.hpp). The batch depends on the seed and `step` alone.
  // `gradients` must have the right shapes already, and is overwritten.
  virtual FieldLosses evaluate(const Matrices& layers, const Matrices& maps, int step, float equation_weight,
                               FieldGradients& gradients) = 0;
  // [nodes, times]
  virtual Matrix field(const Matrices& layers, const Sampling& sampling) const = 0;
};

// `options` must come from resolve_training(), and `problem` must outlive the model.
std::unique_ptr<FieldModel> make_paper_model(const Problem& problem, const RecoverOptions& options);
std::unique_ptr<FieldModel> make_separable_model(const Problem& problem, const RecoverOptions& options);

// The network's input along one axis: node i has the input first + i * step.
struct InputAxis {
  InputAxis(int nodes, double spacing, bool scaling);
  float at(double node) const { return static_cast<float>(first + node * step); }

  double first, step;
  float stretch;  // d(input) / d(coordinate)
};

// The inputs at the nodes of the grid widened by `margin`, [nodes, 1 or 2], and the stretch of each input.
Matrix space_inputs(const Grid& grid, int margin, bool scaling);
Vector space_stretch(const Grid& grid, bool scaling);

}  // namespace sdpinn
