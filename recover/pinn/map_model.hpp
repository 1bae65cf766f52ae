// The parametrisation of the coefficients' maps: as products of thin factors, which is the paper's (9); as a
// value at each node; or as a second network of x and y.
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
  // The gradients by the parameters, from those by the maps. `parameters` must be those last given to maps().
  virtual Matrices gradients(const Matrices& parameters, const Matrices& by_maps) = 0;
  // Multiplies one map by a number.
  virtual void scale(int map, float factor, Matrices& parameters) const = 0;
  // Low-pass filters the maps. A `detail` of 0 keeps a few cosines, and 1 keeps all.
  virtual void limit(double detail, Matrices& parameters) const = 0;
  virtual double rate(const TrainingOptions& options) const { return options.factor_rate; }
};

// `options` must come from resolve_training(). It and `problem` must outlive the model.
std::unique_ptr<MapModel> make_map_model(const Problem& problem, const RecoverOptions& options);

}  // namespace sdpinn
