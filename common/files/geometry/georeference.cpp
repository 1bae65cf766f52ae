#include "common/files/geometry/georeference.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

namespace sdpinn {
namespace {

// The least-squares affine map from `from` to `to`. On a line, where y is 0, the second column is
// undetermined, and is set to the first turned by a right angle.
Affine fitted_affine(const std::vector<Position>& from, const std::vector<Position>& to) {
  const auto count = static_cast<double>(from.size());
  Position mean;
  std::complex<double> centre, by_x, by_y;
  for (std::size_t k = 0; k < from.size(); ++k) {
    mean = {mean.x + from[k].x / count, mean.y + from[k].y / count};
    centre += std::complex(to[k].x, to[k].y) / count;
  }
  double xx = 0, xy = 0, yy = 0;
  for (std::size_t k = 0; k < from.size(); ++k) {
    const double x = from[k].x - mean.x, y = from[k].y - mean.y;
    const std::complex<double> offset = std::complex(to[k].x, to[k].y) - centre;
    xx += x * x;
    xy += x * y;
    yy += y * y;
    by_x += x * offset;
    by_y += y * offset;
  }
  const double determinant = xx * yy - xy * xy;
  const std::complex<double> along_x = yy == 0 ? by_x / xx : (yy * by_x - xy * by_y) / determinant,
                             along_y = yy == 0 ? along_x * std::complex(0.0, 1.0)
                                               : (xx * by_y - xy * by_x) / determinant,
                             origin = centre - mean.x * along_x - mean.y * along_y;
  return {along_x.real(), along_y.real(), origin.real(), along_x.imag(), along_y.imag(), origin.imag()};
}

}  // namespace

Position applied(const Affine& affine, const Position& position) {
  return {affine[0] * position.x + affine[1] * position.y + affine[2],
          affine[3] * position.x + affine[4] * position.y + affine[5]};
}

void change_frame(std::optional<Georeference>& georeference, const Affine& to_earlier) {
  if (to_earlier == identity_affine) return;
  if (!georeference) georeference.emplace();
  Affine& to_world = georeference->to_world;
  for (std::size_t row = 0; row < to_world.size(); row += 3) {
    const double of_x = to_world[row], of_y = to_world[row + 1];
    to_world[row] = of_x * to_earlier[0] + of_y * to_earlier[3];
    to_world[row + 1] = of_x * to_earlier[1] + of_y * to_earlier[4];
    to_world[row + 2] += of_x * to_earlier[2] + of_y * to_earlier[5];
  }
}

void change_frame(std::optional<Georeference>& georeference, const std::vector<Position>& now,
                  const std::vector<Position>& earlier) {
  // The largest misfit of the map, as a share of the sensors' extent. Stations stand a little off their line.
  constexpr double most_astray = 0.01;
  // The least horizontal area that a unit area of the nodes may cover. A steeper plane counts as vertical.
  constexpr double least_area = 0.1;
  const auto distance = [](const Position& a, const Position& b) { return std::hypot(a.x - b.x, a.y - b.y); };
  if (std::ranges::equal(now, earlier,
                         [&](const Position& a, const Position& b) { return distance(a, b) == 0; }))
    return;
  const Affine affine = fitted_affine(now, earlier);
  double extent = 0, astray = 0;
  for (std::size_t k = 0; k < now.size(); ++k) {
    extent = std::max(extent, distance(now[k], now.front()));
    astray = std::max(astray, distance(applied(affine, now[k]), earlier[k]));
  }
  if (astray <= most_astray * extent &&
      std::abs(affine[0] * affine[4] - affine[1] * affine[3]) >= least_area) {
    change_frame(georeference, affine);
  } else {
    georeference.reset();
  }
}

}  // namespace sdpinn
