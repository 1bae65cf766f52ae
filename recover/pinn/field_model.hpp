// A network that stands for the field, with its two losses: the data's and the equation's.
#pragma once

#include <memory>

#include "recover/numerics/matrix.hpp"
#include "recover/scaled/problem.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Mean squares.
struct FieldLosses {
  double data = 0, equation = 0;
};

// Those of their weighted sum.
struct FieldGradients {
  Matrices layers, maps;
};

// Makes `gradients` zeros of `shapes`' shapes, without allocating when it has them already.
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
  // `maps` include the problem's slopes. The batch depends on the seed and `step` alone. `gradients` comes
  // shaped, and is overwritten.
  virtual FieldLosses evaluate(const Matrices& layers, const Matrices& maps, int step, float equation_weight,
                               FieldGradients& gradients) = 0;
  // [nodes, times]
  virtual Matrix field(const Matrices& layers, const Sampling& sampling) const = 0;
};

// `options` must be resolved, and `problem` must outlive the model.
std::unique_ptr<FieldModel> make_paper_model(const Problem& problem, const RecoverOptions& options);
std::unique_ptr<FieldModel> make_separable_model(const Problem& problem, const RecoverOptions& options);

// How a network sees one axis: node i is the input first + i * step.
struct InputAxis {
  InputAxis(int nodes, double spacing, bool scaling);
  float at(double node) const { return static_cast<float>(first + node * step); }

  double first, step;
  float stretch;  // d(input) / d(coordinate)
};

// The inputs of the widened grid's nodes, [nodes, 1 or 2], and the stretch of each input.
Matrix space_inputs(const Grid& grid, int margin, bool scaling);
Vector space_stretch(const Grid& grid, bool scaling);

}  // namespace sdpinn
