#include "recover/spectral/solver/linearisation.hpp"

#include <algorithm>

#include "recover/numerics/threads.hpp"
#include "recover/slices/half_band.hpp"

namespace sdpinn::spectral {
namespace {

// Slices whose dense inverses are held at a time. It is fixed, so that sums do not depend on the threads.
constexpr int batch = 4;

void add_knots(const Lattice& lattice, const Basis& basis, const Taps& by_node, SparseColumns& columns) {
  Frame sums = Frame::Zero(lattice.rows());
  std::vector<int> rows;
  for (const Shares& nodes : basis.of_knot) {
    if (nodes.size() == 1) {
      lattice.rows_touching(nodes[0].index, [&](int row, int tap) {
        if (by_node(row, tap) != 0.0) columns.add(row, nodes[0].weight * by_node(row, tap));
      });
      columns.end_column();
      continue;
    }
    rows.clear();
    for (const Share& share : nodes) {
      lattice.rows_touching(share.index, [&](int row, int tap) {
        if (sums(row) == 0.0) rows.push_back(row);
        sums(row) += share.weight * by_node(row, tap);
      });
    }
    std::ranges::sort(rows);
    for (const int row : rows) {
      if (sums(row) != 0.0) columns.add(row, sums(row));
      sums(row) = 0;
    }
    columns.end_column();
  }
}

// Sets the matrix to scale * (matrix + transpose(matrix)), in blocks that stay in the cache.
void fold(Eigen::Ref<Dense<double>> matrix, double scale) {
  constexpr Eigen::Index side = 32;
  const Eigen::Index size = matrix.rows();
  parallel_for(static_cast<int>((size + side - 1) / side), [&](int strip) {
    const Eigen::Index col = strip * side, width = std::min(side, size - col);
    for (Eigen::Index row = col; row < size; row += side) {
      const Eigen::Index height = std::min(side, size - row);
      auto lower = matrix.block(row, col, height, width);
      lower = (scale * (lower + matrix.block(col, row, width, height).transpose())).eval();
      if (row > col) matrix.block(col, row, width, height) = lower.transpose();
    }
  });
}

Reals project(const Jacobian& jacobian, const Eigen::Ref<const Frame>& weighted) {
  Reals out(jacobian.local.count() + physics::count);
  out << jacobian.local.project(weighted),
      ComplexBlas::product(jacobian.by_physics, As::adjoint, weighted, As::is).real();
  return 2 * out;
}

}  // namespace

Jacobians linearise(const TileProblem& problem, const State& state, const Fields& fields,
                    const SensorUnknowns& sensors) {
  const Medium medium = problem.parameters.medium(state.unknowns.medium);
  const Lattice& lattice = problem.lattice();
  Jacobians jacobians(problem.count());
  parallel_for(problem.count(), [&](int j) {
    const FrequencySlice& slice = problem.data.all[j];
    SparseColumns& columns = jacobians[j].local;
    for (const SensorUnknown& unknown : sensors) {
      if (slice.sensors(unknown.node) > 0) {
        const Complex change = -response(unknown, slice.frequency, fields[j], state.caches[j]);
        lattice.rows_touching(unknown.node, [&](int row, int tap) {
          columns.add(row, change * fields[j].task.equation.taps(row, tap));
        });
      }
      columns.end_column();
    }
    Sensitivity sensitivity =
        Equations(problem.model, lattice, medium, slice, state.caches[j].setting).sensitivity(fields[j].u);
    for (std::size_t k = 0; k < sensitivity.by_map.size(); ++k)
      add_knots(lattice, problem.parameters.bases()[k], sensitivity.by_map[k], columns);
    jacobians[j].by_physics = std::move(sensitivity.by_physics);
  });
  return jacobians;
}

Reals gradient_of_first_half(const Jacobians& jacobians, const Fields& fields) {
  const auto count = static_cast<int>(fields.size());
  Reals gradient = Reals::Zero(jacobians[0].local.count() + physics::count);
  for (int j = 0; half_band_weight(j, count) > 0; ++j)
    gradient += half_band_weight(j, count) * project(jacobians[j], fields[j].multipliers);
  return gradient;
}

Reals gradient_of(const Jacobians& jacobians, const Fields& fields) {
  Reals gradient = project(jacobians[0], fields[0].multipliers);
  for (std::size_t j = 1; j < fields.size(); ++j) gradient += project(jacobians[j], fields[j].multipliers);
  return gradient;
}

template <class Real>
Dense<double> hessian_of(const Jacobians& jacobians, const Fields& fields) {
  const int local = jacobians[0].local.count(), count = static_cast<int>(fields.size());
  Dense<double> hessian = large_zeros<double>(local + physics::count);
  std::vector<HermitianHalf<Real>> halves;
  for (int b = 0; b < std::min(batch, count); ++b) halves.emplace_back(fields[0].multipliers.size());
  std::array<Dense<double>, batch> physics_rows;
  for (int first = 0; first < count; first += batch) {
    std::vector<Congruence<Real>> terms(std::min(batch, count - first));
    parallel_for(static_cast<int>(terms.size()), [&](int b) {
      const Field& field = fields[first + b];
      const Jacobian& jacobian = jacobians[first + b];
      field.fill(halves[b]);
      terms[b] = {&jacobian.local, &halves[b]};
      Dense<Complex> weighted = jacobian.by_physics;
      field.weigh(weighted);
      physics_rows[b].resize(physics::count, hessian.cols());
      for (int k = 0; k < physics::count; ++k) physics_rows[b].row(k) = project(jacobian, weighted.col(k));
    });
    add_half_congruences(terms, hessian.topLeftCorner(local, local));
    for (std::size_t b = 0; b < terms.size(); ++b) hessian.bottomRows(physics::count) += physics_rows[b];
  }
  fold(hessian.topLeftCorner(local, local), 2);
  return hessian;
}

template Dense<double> hessian_of<float>(const Jacobians&, const Fields&);
template Dense<double> hessian_of<double>(const Jacobians&, const Fields&);

}  // namespace sdpinn::spectral
