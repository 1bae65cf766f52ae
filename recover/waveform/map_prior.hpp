// The regulariser of one map, as minus its log prior. It penalises roughness, any excess over a rank, the
// misfit to given values, and the wrong sign.
#pragma once

#include <array>
#include <memory>
#include <string>

#include "recover/inverse/roughness.hpp"
#include "recover/scaled/problem.hpp"

namespace sdpinn {

enum class PriorKind {
  blocky,       // total variation of the differences along each axis, which eases off for large jumps
  rounded,      // isotropic total variation, which suits edges that do not follow the grid
  smooth,       // second differences are Gaussian
  very_smooth,  // third differences are Gaussian
};

inline constexpr std::array<PriorKind, 4> prior_kinds{PriorKind::blocky, PriorKind::rounded,
                                                      PriorKind::smooth, PriorKind::very_smooth};

std::string to_text(PriorKind kind);
inline bool is_gaussian(PriorKind kind) {
  return kind == PriorKind::smooth || kind == PriorKind::very_smooth;
}

// The nodes beside a map's edges. Each has a Gaussian prior with the mean `centre`, and no roughness penalty.
struct EdgeBand {
  Matrix centre, weight;  // the weight is an inverse variance, and 0 off the band
};

struct MapPrior {
  PriorKind kind = PriorKind::smooth;
  double scale = 0.01;  // the size of difference that it expects
  int rank = 0;         // 0: any
  double spread = 0.1;  // the map's standard deviation, roughly
  // The expected difference between a rim node and its inner neighbour. The data hardly constrain the rim,
  // and under a smooth prior alone it would run away.
  double rim_step = 1;
  std::shared_ptr<const EdgeBand> band = {};  // only for the blocky kind
  float edge_width = 0;                       // in nodes, as measured by Edges::width()
};

class MapPenalty {
 public:
  MapPenalty(const Grid& grid, const Coefficient& coefficient, const MapPrior& prior);

  // Adds to the gradient, and returns the penalty.
  double evaluate(const Eigen::Ref<const Matrix>& map, Eigen::Ref<Matrix> gradient) const;
  // Adds a positive definite approximation of the Hessian at `map` to `hessian`, [locations, locations].
  void add_curvature(const Matrix& map, Matrix& hessian) const;
  // The part of the penalty that the map's differences make.
  double roughness(const Matrix& map) const { return expand(map).cost; }
  // The part of the penalty that the given values make, which is a misfit like the sensors'.
  double given_misfit(const Matrix& map) const;

 private:
  // The cost of a map's differences, and the quadratic forms that give its gradient and, roughly, its
  // Hessian.
  struct Expansion {
    double cost;
    Roughness of_gradient, of_hessian;
  };

  Expansion expand(const Eigen::Ref<const Matrix>& map) const;
  void weigh_edges(const Values& map, Expansion& expansion) const;
  void weigh_nodes(const Values& map, Expansion& expansion) const;
  float rank_weight() const;
  float rim_weight() const;

  const Coefficient& coefficient_;
  MapPrior prior_;
  Roughness roughness_;
  std::vector<std::array<int, 2>> rim_ties_;  // each rim node that is not given, and its inner neighbour
  Matrix given_, given_weight_;               // both 0 where nothing is given
};

}  // namespace sdpinn
