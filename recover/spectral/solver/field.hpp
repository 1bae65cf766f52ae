// The most probable field of one slice, given an equation that holds up to a model error. This is the inner
// problem of wavefield reconstruction inversion, and is solved through its Lagrange multipliers.
//
// With A the operator and r its residual on the data, the multipliers are Z r, for Z the inverse of model
// error + A noise adjoint(A). That matrix is banded, and stays well posed as the model error goes to zero.
// The field is then u = data - noise adjoint(A) Z r.
#pragma once

#include <optional>

#include "recover/numerics/banded.hpp"
#include "recover/spectral/physics/operator.hpp"

namespace sdpinn::spectral {

struct FieldTask {
  Operator equation;
  Frame data;             // 0 where not measured
  Reals noise;            // the variance at each node; large where not measured
  Reals model_error;      // the variance at each row
  Dense<Complex> others;  // [nodes, any]: what else the sensors may see, each with amplitudes of variance 1
  Frame displaced = {};   // what shifted sensors read beyond their nodes' values; `data` is without it
};

// The diagonals of Z and of adjoint(A) Z A: the precision of each row or node when predicted from the others.
struct Precisions {
  Reals of_rows, of_nodes;
  double condition = 1;  // about the factor by which rounding grows in Z
};

class Field {
 public:
  // Nothing if the numbers are out of range.
  static std::optional<Field> solve(const Lattice& lattice, FieldTask task);

  FieldTask task;
  Frame multipliers;            // at the rows; the equation's residual over the model error
  Frame weighted_misses;        // at the nodes; the data's residual over the noise, adjoint(A) Z r
  Frame u, other;               // the field, and the rest of what the sensors see
  Frame amplitudes;             // of task.others
  Reals freedom_of_amplitudes;  // for each, the share of a degree of freedom that the data fix
  double misfit = 0;            // minus the logarithm of the likelihood, but for a constant

  // Multiplies each column of residuals by Z. Returns the amplitudes of task.others that each implies.
  Dense<Complex> weigh(Eigen::Ref<Dense<Complex>> columns) const;
  // How `u` would change with the data.
  Frame response_to(const Frame& change) const;
  Precisions precisions() const;
  template <class Real>
  void fill(HermitianHalf<Real>& z) const {
    factor_.invert(absorbed(), z);
  }

 private:
  bool absorb_others();
  // Z is the inverse of the banded matrix, less this times its adjoint.
  Dense<Complex> absorbed() const;

  Lattice lattice_;
  Banded factor_;
  Dense<Complex> whitened_;  // the residuals of task.others
  Dense<Complex> core_root_;
};

// The operator on each column.
Dense<Complex> apply_to_each(const Lattice& lattice, const Taps& taps, const Dense<Complex>& columns);

}  // namespace sdpinn::spectral
