// What is believed of a map apart from the data, as a penalty in units of log probability: its roughness, its
// rank, its given values and its sign.
#pragma once

#include <string>

#include "recover/problem.hpp"

namespace sdpinn {

enum class PriorKind {
  blocky,  // first differences are mostly near zero, and a few are large
  smooth,  // second differences are Gaussian
  silky,
  creased,
};

std::string to_text(PriorKind kind);

struct MapPrior {
  PriorKind kind = PriorKind::smooth;
  double scale = 0.01;  // the size of difference that it expects
  int rank = 0;         // 0: any
  double spread = 0.1;  // the map's standard deviation, roughly

  bool operator==(const MapPrior&) const = default;
};

class MapPenalty {
 public:
  MapPenalty(const Grid& grid, const Coefficient& coefficient, const MapPrior& prior);

  // Adds to the gradient, and returns the penalty.
  double evaluate(const Eigen::Ref<const Matrix>& map, Eigen::Ref<Matrix> gradient) const;
  // Adds a positive definite stand-in for the Hessian at `map` to [locations, locations].
  void add_curvature(const Matrix& map, Matrix& hessian) const;
  // The part of the penalty that the given values make, which is a misfit like the sensors'.
  double given_misfit(const Matrix& map) const;

 private:
  struct Tap {
    int x, y;
    float weight;
  };
  struct Difference {
    std::vector<Tap> taps;
    int reach_x, reach_y;
  };
  struct Cost {
    double value;
    Matrix slope, stiffness;
  };

  static Matrix apply(const Difference& difference, const Eigen::Ref<const Matrix>& map);
  Cost cost_of(const Matrix& differences) const;
  float rank_weight() const;

  const Coefficient& coefficient_;
  MapPrior prior_;
  std::vector<Difference> differences_;
  Matrix given_, given_weight_;  // both 0 where nothing is given
};

}  // namespace sdpinn
