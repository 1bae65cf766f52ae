// The batch of one training step of the paper's network: measurements for the data loss (11), and collocation
// points for the equation loss (12).
#pragma once

#include "recover/pinn/field_model.hpp"

namespace sdpinn {

struct PaperBatch {
  Matrix collocation;          // the network's inputs, one point a row
  std::vector<int> locations;  // each collocation point's index in the maps
  Matrix data_points;
  Vector data;
  // If the sensors have unknown offsets, each two measurements come from one sensor, and only their
  // difference is fitted.
  bool paired = false;
  bool has_same_data = false;  // as the batch before
};

class PaperBatches {
 public:
  PaperBatches(const Problem& problem, const RecoverOptions& options);

  // The batch stays valid until the next call.
  const PaperBatch& at(int step);

  // Each node at each time, with the time fastest.
  Matrix points_of(const Sampling& sampling) const;
  Vector stretch() const;

 private:
  void place(Matrix& points, Eigen::Index row, int location, double frame) const;
  void draw_collocation(int step, Random& random);
  void draw_data(Random& random);

  const Problem& problem_;
  RecoverOptions options_;
  Matrix space_;
  InputAxis time_;
  std::vector<int> location_order_;
  std::vector<Eigen::Index> samples_;  // the measured entries of problem.u
  PaperBatch batch_;
};

}  // namespace sdpinn
