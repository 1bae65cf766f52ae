// How the networks' maps follow from the numbers that are trained: as products of thin factors, which is the
// paper's way, node by node, or from a second network of x and y.
#pragma once

#include <memory>

#include "recover/scaled/problem.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

class MapModel {
 public:
  virtual ~MapModel() = default;

  virtual Matrices initial_parameters() const = 0;
  virtual Matrices maps(const Matrices& parameters) = 0;
  // By the parameters of the last call of maps().
  virtual Matrices gradients(const Matrices& parameters, const Matrices& by_maps) = 0;
  // Multiplies one map by a number.
  virtual void scale(int map, float factor, Matrices& parameters) const = 0;
  // Keeps only the smoothest part: a few cosines at a `detail` of 0, and all at 1.
  virtual void limit(double detail, Matrices& parameters) const = 0;
  virtual double rate(const TrainingOptions& options) const { return options.factor_rate; }
};

// `options` must be resolved. It and `problem` must outlive the model.
std::unique_ptr<MapModel> make_map_model(const Problem& problem, const RecoverOptions& options);

}  // namespace sdpinn
