#include "common/files/formats/surveys/flat.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/files/formats/surveys/curve.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// Places lie in a plane if their extent across it is at most this share of their width.
constexpr double flat_depth = 0.1;
// Places fill a volume if that extent is over this share.
constexpr double solid_depth = 0.6;
constexpr std::array<Place, 3> unit_vectors{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

// Distinct places, with the directions in which they spread.
class Cloud {
 public:
  explicit Cloud(std::vector<Place> places) : places_(std::move(places)) {
    std::ranges::sort(places_);
    places_.erase(std::unique(places_.begin(), places_.end()), places_.end());
    for (std::size_t k = 0; k < 3; ++k) box_[k] = extent_of(measured(unit_vectors[k], {}));
    std::ranges::stable_sort(axes_, std::greater(), [&](std::size_t k) { return box_[k]; });
    const Place start = std::ranges::min(places_, {}, [&](const Place& place) { return place[axes_[0]]; });
    const auto farthest = [&](const Place& besides) {
      const auto offset = [&](const Place& place) { return across(place - start, besides); };
      return direction_of(
          offset(std::ranges::max(places_, {}, [&](const Place& at) { return norm(offset(at)); })));
    };
    along_ = farthest({});
    // What rounding leaves beside a straight line need not be at right angles to it.
    const Place aside = direction_of(across(farthest(along_), along_));
    normal_ = cross(along_, aside);
    length_ = extent_of(measured(along_, start));
    width_ = extent_of(measured(aside, start));
    depth_ = extent_of(measured(normal_, start));
  }

  bool is_a_point() const { return length_ == 0; }

  // An L-shaped array does, for example. Waves may then cross the line, and not follow it.
  bool bends_on_level_ground() const {
    return width_ > flat_depth * length_ && box_[2] <= flat_depth * width_;
  }

  std::size_t index_of(const Place& place) const {
    return std::ranges::lower_bound(places_, place) - places_.begin();
  }

  std::optional<std::vector<Position>> as_line(std::vector<std::string>& warnings) const {
    // The longest curve that counts as a line. In a plane, a longer one is a spiral or a meander that covers
    // an area. Out of a plane it can only be a line, so the limit is higher.
    const double longest = (depth_ <= flat_depth * width_ ? 4 : 20) * length_;
    const bool is_thin =
        width_ < std::min(2.0 / static_cast<double>(places_.size()), flat_depth / 2) * length_;
    std::optional<std::vector<double>> distances;
    if (width_ > 1e-6 * length_) distances = distances_along_curve(places_, along_, longest);
    if (!distances && !is_thin) return std::nullopt;
    const std::vector<double> xs =
        from_first_end(distances ? *distances : measured(along_, places_[0]), warnings);
    std::vector<Position> positions;
    for (const double x : xs) positions.push_back({x, 0});
    return positions;
  }

  std::vector<Position> as_plane(std::vector<std::string>& warnings) const {
    Place x = unit_vectors[std::min(axes_[0], axes_[1])], y = unit_vectors[std::max(axes_[0], axes_[1])],
          origin;
    if (box_[axes_[2]] <= flat_depth * std::min(box_[axes_[1]], width_)) {
      if (axes_[2] != 2)
        warnings.push_back(
            fmt::format("its points lie in the plane of {} and z, which become the maps' x and y",
                        axes_[2] == 0 ? 'y' : 'x'));
    } else if (depth_ > flat_depth * std::min(width_, box_[2]) && is_terrain()) {
      warnings.push_back(fmt::format(
          "its points lie on uneven ground, whose heights span {:.3g} and are left out of their distances",
          box_[2]));
      x = unit_vectors[0];
      y = unit_vectors[1];
    } else if (depth_ > solid_depth * width_) {
      throw InputError("its points fill a volume; export those of one plane");
    } else {
      warnings.push_back(
          fmt::format("its points lie {} a slanting plane, so the maps' x and y are measured in that",
                      depth_ > flat_depth * width_ ? "only roughly in" : "in"));
      x = direction_of(across(x, normal_));
      y = (dot(cross(normal_, x), y) < 0 ? -1 : 1) * cross(normal_, x);
      origin = places_[0];
    }
    std::vector<Position> positions;
    for (const Place& place : places_) positions.push_back({dot(place - origin, x), dot(place - origin, y)});
    return positions;
  }

 private:
  static double extent_of(const std::vector<double>& values) {
    return std::ranges::max(values) - std::ranges::min(values);
  }

  std::vector<double> measured(const Place& direction, const Place& origin) const {
    std::vector<double> values;
    for (const Place& place : places_) values.push_back(dot(place - origin, direction));
    return values;
  }

  // Whether z is a height over x and y: between neighbours in plan, nearly all slopes are under 45 degrees.
  bool is_terrain() const {
    constexpr std::size_t trials = 40;
    std::size_t steep = 0;
    for (std::size_t trial = 0; trial < trials; ++trial) {
      const Place& own = places_[trial * places_.size() / trials];
      std::pair nearest(HUGE_VAL, 0.0);
      for (const Place& other : places_) {
        const Place step = other - own;
        if (&other != &own)
          nearest = std::min(nearest, std::pair(step.x * step.x + step.y * step.y, step.z * step.z));
      }
      steep += nearest.second > nearest.first ? 1 : 0;
    }
    return steep <= trials / 10;
  }

  // Chooses the origin and direction of x: it rises with the coordinate in which the line's ends differ most.
  // A straight line along that axis keeps the coordinate itself.
  std::vector<double> from_first_end(std::vector<double> distances,
                                     std::vector<std::string>& warnings) const {
    // The least ratio of a projection to the length, for the two to count as equal.
    constexpr double straight = 0.999;
    const auto [low, high] = std::ranges::minmax_element(distances);
    const Place first = places_[low - distances.begin()], last = places_[high - distances.begin()];
    const Place chord = last - first;
    const std::size_t axis =
        std::ranges::max({0U, 1U, 2U}, {}, [&](std::size_t k) { return std::abs(chord[k]); });
    const double length = *high - *low, start = chord[axis] < 0 ? *high : *low;
    if (std::abs(chord[axis]) > straight * length) return measured(unit_vectors[axis], {});
    warnings.push_back(
        norm(chord) > straight * length
            ? "its points lie on a slanting line, so x is the distance along that"
            : fmt::format("its points lie along a curve, so x is the distance along that: it is "
                          "{:.4g} long, and its ends are {:.4g} apart{}",
                          length, norm(chord),
                          bends_on_level_ground()
                              ? fmt::format("; if waves cross it, {} keeps it a plane", flag("cell"))
                              : ""));
    const double origin =
        std::abs(chord[axis]) > straight * norm(chord) ? std::min(first[axis], last[axis]) : 0;
    for (double& distance : distances) distance = origin + std::abs(distance - start);
    return distances;
  }

  std::vector<Place> places_;
  std::array<double, 3> box_{};
  std::array<std::size_t, 3> axes_{0, 1, 2};  // by their extents, the longest first
  Place along_, normal_;
  double length_ = 0, width_ = 0, depth_ = 0;
};

}  // namespace

std::vector<Position> laid_flat(const std::vector<Place>& places, bool keeps_plane,
                                std::vector<std::string>& warnings) {
  const Cloud cloud(places);
  if (cloud.is_a_point())
    throw InputError(
        fmt::format("all of its points have the same coordinates; check {} and {}", flag("x"), flag("y")));
  std::optional<std::vector<Position>> distinct =
      keeps_plane && cloud.bends_on_level_ground() ? std::nullopt : cloud.as_line(warnings);
  if (!distinct) distinct = cloud.as_plane(warnings);
  std::vector<Position> positions;
  for (const Place& place : places) positions.push_back((*distinct)[cloud.index_of(place)]);
  return positions;
}

bool lie_along_a_line(const std::vector<Place>& places) {
  const Cloud cloud(places);
  std::vector<std::string> ignored;
  return !cloud.is_a_point() && cloud.as_line(ignored);
}

}  // namespace sdpinn
