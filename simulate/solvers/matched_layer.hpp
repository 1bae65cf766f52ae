// A convolutional perfectly matched layer (Roden and Gedney, 2000) along one side of a mesh. With q the
// memory variable of u_x, and r that of u_xx + q_x, it turns u_xx into u_xx + q_x + r. The equation's time
// derivatives are unchanged.
#pragma once

#include "simulate/solvers/mesh.hpp"

namespace sdpinn {

class MatchedLayer {
 public:
  // Makes one layer for each side that absorbs.
  static std::vector<MatchedLayer> around(const Mesh& mesh, double speed, double dt);

  // If this is true, `correct` on a row needs `remember` to have been called on the neighbouring rows too.
  bool damps_across_rows() const { return stride_ != 1; }
  int first_row() const { return first_row_; }
  int end_row() const { return end_row_; }

  // Updates q in one of the layer's rows.
  void remember(int row, const double* now);
  // Updates r, and adds gain * (q_x + r) to a row that has been stepped without the layer.
  void correct(int row, const double* now, const double* gain, double* next);

 private:
  MatchedLayer(const Mesh& mesh, const MeshAxis& axis, bool far_end, double speed, double dt);
  std::ptrdiff_t own_index(int row) const { return own_first_ + (row - first_row_) * own_row_stride_; }
  std::ptrdiff_t mesh_index(int row) const { return mesh_first_ + row * mesh_row_stride_; }

  int first_row_ = 0, end_row_ = 0, columns_ = 0;
  std::ptrdiff_t stride_, mesh_first_ = 0, mesh_row_stride_;
  std::ptrdiff_t own_stride_ = 1, own_first_ = 0, own_row_stride_ = 0;
  std::array<double, 2> first_difference_{};   // staggered, at distances 1/2 and 3/2
  std::array<double, 4> second_difference_{};  // at distances 1 to 4
  std::vector<double> q_, r_;                  // q lies half a cell after its node
  std::vector<double> q_decay_, r_decay_;      // per step, along the axis
};

}  // namespace sdpinn
