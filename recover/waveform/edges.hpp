// Locates a map's edges to a fraction of a cell. A wave responds to the mean of 1 / c2 over a cell, so a fit
// gives the nodes beside an edge values between those of the "plateaus" on either side. These values show
// where the edge lies, and so on which side of it each node is. They also show how wide it is.
#pragma once

#include "recover/waveform/map_prior.hpp"

namespace sdpinn {

// Widths as Edges::width() gives them. An edge between the two is treated as a mixture of both cases.
constexpr float widest_step = 0.15F;      // a narrower edge is a sharp step
constexpr float narrowest_slope = 0.25F;  // a wider edge is a real, gradual change of the medium

class Edges {
 public:
  // `c2` may be `map` itself.
  Edges(const Matrix& map, const Matrix& c2);

  bool empty() const { return nodes_.empty(); }
  // The edges' width in nodes, as the standard deviation of a Gaussian that blurs a step. The blur of
  // averaging over a cell is taken out, so a sharp step has the width 0.
  float width() const;
  // The prior mean and weight of the nodes beside the edges, if those are smooth curves between flat
  // plateaus.
  EdgeBand band() const;
  // Gives each node the value of the plateau on its side, or a mixture where the side is uncertain. `given`
  // nodes keep their values, and so do all nodes if `width` shows that the edges are gradual. On media with
  // edges this takes about a third off the error.
  void sharpen(const Matrix& given, float width, Matrix& map, Matrix& sigma) const;

 private:
  struct Node {
    int x = 0, y = 0;
    Eigen::Index low = 0, high = 0;  // a node of the plateau on either side
    // The signed distance from the edge towards `high`, in nodes. The first is from the smoothed edge, and
    // the second from the edge as the nearest nodes alone place it.
    float distance = 0, near_distance = 0;
  };

  std::optional<Node> node_at(int x, int y) const;
  bool is_near_corner(int x, int y, float middle) const;
  // The share of a cell's area that is on the high side, if its mean is `value`. cell_mean() is the inverse.
  float share_in(const Node& node, float value) const;
  float cell_mean(const Node& node, float share) const;
  // The standard deviation of the edge's position there, in nodes.
  float doubt_at(const Node& node) const;

  Matrix map_, c2_;
  Matrix steps_;  // the largest difference to a neighbour
  std::vector<Node> nodes_;
};

}  // namespace sdpinn
