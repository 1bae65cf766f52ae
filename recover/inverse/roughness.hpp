// The roughness prior of every fit. Minus its logarithm is the quadratic form
//
//   1/2 sum over the differences D and the nodes n of  w_D(n) (D m)(n)^2,
//
// for a map m. The fits differ only in the differences that they take, and in how they learn the weights w. A
// penalty that spares edges is held in this form too, by iteratively reweighted least squares.
#pragma once

#include <vector>

#include "recover/numerics/box_fft.hpp"

namespace sdpinn {

// A finite difference, placed by its first node.
struct Difference {
  struct Tap {
    int offset = 0;     // from the first node
    double weight = 0;  // a signed product of binomial coefficients
  };

  Difference(const Box& box, std::array<int, 3> own_orders, double factor);

  int order() const { return orders[0] + orders[1] + orders[2]; }
  int span() const { return taps.back().offset; }

  std::array<int, 3> orders;  // along each axis
  double scale;               // on the taps: `factor` over the spacings, each to its order
  std::vector<Tap> taps{{0, 1}};
};

// All differences of one order on a line or a plane. The sum of their squares is the same in every direction.
std::vector<Difference> isotropic_differences(const Box& box, int order);

class Roughness {
 public:
  // Each weight is 1, or 0 where its difference would reach past the rim.
  Roughness(const Box& box, std::vector<Difference> differences);

  const std::vector<Difference>& differences() const { return differences_; }
  const Values& weights(std::size_t difference) const { return weights_[difference]; }
  // Multiplies the weights by a factor at each node.
  void scale_by(std::size_t difference, const Values& factors) { weights_[difference] *= factors; }
  void scale_by(const Values& factors);
  // Sets the weight of every difference that touches one of these nodes to 0.
  void leave_out(const Flags& nodes);

  // One difference of a map, at each node; 0 where its weight is.
  Values taken(std::size_t difference, const Values& map) const;
  // The form's matrix times a map, which is the penalty's gradient.
  Values times(const Values& map) const;
  Values diagonal() const;
  // Calls add(row, column, value) for each term's share of each entry of that matrix.
  template <class Add>
  void for_each_entry(const Add& add) const {
    for (std::size_t d = 0; d < differences_.size(); ++d) {
      const Difference& difference = differences_[d];
      for (const Difference::Tap& a : difference.taps) {
        for (const Difference::Tap& b : difference.taps) {
          const auto both = static_cast<float>(a.weight * b.weight * difference.scale * difference.scale);
          for (int node = 0; node + difference.span() < box_.nodes(); ++node)
            add(node + a.offset, node + b.offset, both * weights_[d](node));
        }
      }
    }
  }
  // The mean weight at each node.
  Values stiffness() const;
  // The form's factor on each Fourier component, where the weights are 1.
  Values symbol(const BoxFft& fft) const;

 private:
  Box box_;
  std::vector<Difference> differences_;
  std::vector<Values> weights_;
};

// The pseudo-Huber penalty edge^2 sqrt(1 + (d / edge)^2), which grows only linearly at edges, as weighted at
// `map`. The differences d run along each axis, up to `order`, and are taken over `length`.
Roughness edge_preserving(const Box& box, const Values& map, int order, float length, float edge);

}  // namespace sdpinn
