#include "baselines/fd_ols.hpp"

#include <fmt/format.h>

#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <limits>

#include "common/equation.hpp"
#include "common/observation.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

using Taps = std::vector<std::pair<std::ptrdiff_t, double>>;  // offsets into the field, and weights

Taps difference(Derivative derivative, const Grid& grid) {
  struct Axis {
    std::ptrdiff_t stride;
    double spacing;
  };
  const Axis x{static_cast<std::ptrdiff_t>(grid.ny) * grid.nt, grid.dx}, y{grid.nt, grid.dy}, t{1, grid.dt};
  const auto first = [](Axis a) { return Taps{{a.stride, 0.5 / a.spacing}, {-a.stride, -0.5 / a.spacing}}; };
  const auto second = [](Axis a) {
    const double weight = 1 / (a.spacing * a.spacing);
    return Taps{{-a.stride, weight}, {0, -2 * weight}, {a.stride, weight}};
  };
  const auto mixed = [&](Axis a, Axis b) {
    Taps taps;
    for (const auto& [i, v] : first(a)) {
      for (const auto& [j, w] : first(b)) taps.emplace_back(i + j, v * w);
    }
    return taps;
  };
  switch (derivative) {
    case Derivative::u:
      return {{0, 1}};
    case Derivative::x:
      return first(x);
    case Derivative::y:
      return first(y);
    case Derivative::t:
      return first(t);
    case Derivative::xx:
      return second(x);
    case Derivative::yy:
      return second(y);
    case Derivative::tt:
      return second(t);
    case Derivative::xy:
      return mixed(x, y);
    case Derivative::xt:
      return mixed(x, t);
    case Derivative::yt:
      return mixed(y, t);
    case Derivative::laplacian:
    case Derivative::divergence:  // each location is fitted alone, as if the medium round it were uniform
      break;
  }
  Taps taps = second(x);
  if (!grid.is_line()) std::ranges::copy(second(y), std::back_inserter(taps));
  return taps;
}

// The last of `differences` is the left-hand side. Frames that touch a missing sample are left out.
std::optional<Eigen::VectorXd> fit(const double* trace, int frames, const std::vector<Taps>& differences) {
  const Eigen::Index terms = std::ssize(differences) - 1;
  Eigen::MatrixXd columns(frames, terms + 1);
  Eigen::Index rows = 0;
  for (int t = 1; t + 1 < frames; ++t) {
    for (Eigen::Index k = 0; k <= terms; ++k) {
      double sum = 0;
      for (const auto& [offset, weight] : differences[k]) sum += weight * trace[t + offset];
      columns(rows, k) = sum;
    }
    rows += columns.row(rows).allFinite();
  }
  if (rows < terms) return {};
  // Columns of unit length make the test of rank independent of the units.
  Eigen::MatrixXd design = columns.topLeftCorner(rows, terms);
  const Eigen::VectorXd lengths = design.colwise().norm();
  if (lengths.minCoeff() == 0) return {};
  design.array().rowwise() /= lengths.transpose().array();
  Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr(design);
  if (qr.setThreshold(1e-9).rank() < terms) return {};
  const Eigen::VectorXd left = columns.col(terms).head(rows);
  const Eigen::VectorXd scaled = qr.solve(left);
  return scaled.cwiseQuotient(lengths);
}

}  // namespace

void check_fd_ols(const Observation& observation, const Equation& equation) {
  const Grid& grid = observation.grid;
  if (grid.is_volume())
    throw InputError(fmt::format(
        "this baseline stays in 2D, and this is a volume; give it one slice, or use {}, or the local "
        "baseline",
        recover_command()));
  require_one_gridded_record(observation, "this baseline");
  const int frames = static_cast<int>(equation.terms.size()) + 2;
  if (grid.nx < 3 || (grid.ny < 3 && !grid.is_line()) || grid.nt < frames) {
    throw InputError(
        fmt::format("the field is {} x {} with {} frames; centred differences need 3 locations along each "
                    "axis and, for the equation '{}', {} frames",
                    grid.nx, grid.ny, grid.nt, equation.name, frames));
  }
  const auto fits = [&](const auto& map) { return map.second.size() == grid.locations(); };
  if (observation.u.size() != grid.samples() || !std::ranges::all_of(observation.given, fits)) {
    throw InputError("the observation's field or given maps do not fill its grid");
  }
  check_axes_of(equation, grid);
}

Maps fd_ols(const Grid& grid, const Field& u, const Equation& equation) {
  Maps maps;
  std::vector<Taps> differences;
  for (const Term& term : equation.terms) {
    maps[term.name].assign(grid.locations(), std::numeric_limits<double>::quiet_NaN());
    differences.push_back(difference(term.derivative, grid));
  }
  differences.push_back(difference(equation.left, grid));
  const int rim = grid.is_line() ? 0 : 1;
#pragma omp parallel for schedule(static) if (grid.samples() > 1000000)
  for (int x = 1; x < grid.nx - 1; ++x) {
    for (int y = rim; y < grid.ny - rim; ++y) {
      const auto coefficients = fit(&u[grid.sample(x, y, 0)], grid.nt, differences);
      if (!coefficients) continue;
      for (Eigen::Index k = 0; k < coefficients->size(); ++k) {
        const Term& term = equation.terms[k];
        maps.at(term.name)[grid.location(x, y)] = term.factor * (*coefficients)[k];
      }
    }
  }
  return maps;
}

std::size_t count_known(const Map& map) {
  return std::ranges::count_if(map, [](double value) { return std::isfinite(value); });
}

}  // namespace sdpinn
