#include "common/signal/slopes_to_map.hpp"

#include <Eigen/SparseCholesky>

namespace sdpinn {

std::vector<double> map_with_differences(int nodes, const std::vector<Neighbours>& pairs,
                                         const std::vector<double>& differences, int columns) {
  using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  constexpr double ridge_weight = 1e-9;  // sets each connected part's mean to 0, and is otherwise negligible
  const Eigen::Map<const Rows> wanted(differences.data(), std::ssize(pairs), columns);
  Eigen::MatrixXd divergence = Eigen::MatrixXd::Zero(nodes, columns);
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(nodes + 3 * pairs.size());
  for (int node = 0; node < nodes; ++node) entries.emplace_back(node, node, ridge_weight);
  for (Eigen::Index k = 0; const auto& [from, to] : pairs) {
    for (const auto& [node, sign] : {std::pair(from, -1), std::pair(to, 1)}) {
      if (node == Neighbours::fixed) continue;
      entries.emplace_back(node, node, 1);
      divergence.row(node) += sign * wanted.row(k);
    }
    if (std::min(from, to) != Neighbours::fixed)
      entries.emplace_back(std::max(from, to), std::min(from, to), -1);
    ++k;
  }
  Eigen::SparseMatrix<double> laplacian(nodes, nodes);
  laplacian.setFromTriplets(entries.begin(), entries.end());
  const Rows map =
      Eigen::MatrixXd(Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(laplacian).solve(divergence));
  return {map.data(), map.data() + map.size()};
}

}  // namespace sdpinn
