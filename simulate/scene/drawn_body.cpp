#include "simulate/scene/drawn_body.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace sdpinn {
namespace {

using body::Point;

enum BodyStream : std::uint64_t {
  material_stream = 0xb0d100,
  ripple_stream,
  inclusion_stream,
  driver_stream
};

constexpr int ripples = 8;            // plane waves in the smooth variation of the modulus
constexpr int placing_tries = 10000;  // random places tried for an inclusion
constexpr double gap_voxels = 2;      // the clearance round a randomly placed inclusion

double dot(const Point& a, const Point& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

Point moved(const Point& from, double distance, const Point& direction) {
  return {from[0] + distance * direction[0], from[1] + distance * direction[1],
          from[2] + distance * direction[2]};
}

Point of_unit_length(const Point& direction) {
  return moved({}, 1 / std::hypot(direction[0], direction[1], direction[2]), direction);
}

Point any_direction(Random& random) {
  return of_unit_length({random.normal(), random.normal(), random.normal()});
}

double draw(const body::Range& range, Random& random) { return random.uniform(range.low, range.high); }

// The least distance between two centres or axes.
double distance_between(const DrawnInclusion& a, const DrawnInclusion& b) {
  if (!b.is_cylinder()) return a.distance_to(b.centre);
  const Point across{a.axis[1] * b.axis[2] - a.axis[2] * b.axis[1],
                     a.axis[2] * b.axis[0] - a.axis[0] * b.axis[2],
                     a.axis[0] * b.axis[1] - a.axis[1] * b.axis[0]};
  if (dot(across, across) < 1e-12) return b.distance_to(a.centre);
  return std::abs(dot(moved(a.centre, -1, b.centre), of_unit_length(across)));
}

}  // namespace

double DrawnInclusion::distance_to(const Point& place) const {
  const Point offset = moved(place, -1, centre), across = moved(offset, -dot(offset, axis), axis);
  return std::sqrt(dot(across, across));
}

DrawnBody::DrawnBody(const Scene& scene)
    : shape_(scene.body->shape), gap_(gap_voxels * std::min({scene.grid.dx, scene.grid.dy, scene.grid.dz})) {
  const Body& body = *scene.body;
  const Grid& grid = scene.grid;
  const std::array counts{grid.nx, grid.ny, grid.nz};
  const Point sides{grid.dx, grid.dy, grid.dz};
  for (int axis = 0; axis < 3; ++axis) {
    middle_[axis] = (counts[axis] - 1) * sides[axis] / 2;
    half_sides_[axis] = (counts[axis] / 2.0 - body.air) * sides[axis];
  }
  Random materials(scene.seed, material_stream), waves(scene.seed, ripple_stream),
      parts(scene.seed, inclusion_stream), shakers(scene.seed, driver_stream);
  background_ = {draw(body.storage_modulus, materials), draw(body.viscosity, materials)};
  time_constant_ = draw(body.time_constant, materials);
  for (int i = 0; i < ripples && body.variation > 0; ++i) {
    // A ripple's wavelength is from two thirds of the body's length to twice that length.
    const double wavenumber = std::numbers::pi / std::ranges::max(half_sides_) * waves.uniform(0.5, 1.5);
    ripples_.push_back({moved({}, wavenumber, any_direction(waves)), waves.uniform(0, 2 * std::numbers::pi),
                        body.variation * std::sqrt(2.0 / ripples)});
  }
  for (const body::Inclusion& stated : body.inclusions) inclusions_.push_back(draw_inclusion(stated, parts));
  for (const body::Driver& stated : body.drivers) drivers_.push_back(draw_driver(stated, shakers));
}

// The clearance from the surface is tested in the directions of a voxel's 26 neighbours. For a cylinder,
// these are projected onto the plane across its axis.
bool DrawnBody::has_room_for(const DrawnInclusion& inclusion) const {
  const auto step = [](int digits) { return digits % 3 == 2 ? -1.0 : 1.0 * (digits % 3); };
  for (int neighbour = 1; neighbour < 27; ++neighbour) {
    const Point out = of_unit_length({step(neighbour), step(neighbour / 3), step(neighbour / 9)}),
                across = moved(out, -dot(out, inclusion.axis), inclusion.axis);
    if (!contains(moved(inclusion.centre, inclusion.radius + gap_, across))) return false;
  }
  return std::ranges::all_of(inclusions_, [&](const DrawnInclusion& other) {
    return distance_between(inclusion, other) >= inclusion.radius + other.radius + gap_;
  });
}

DrawnInclusion DrawnBody::draw_inclusion(const body::Inclusion& stated, Random& random) const {
  DrawnInclusion drawn{.radius = draw(stated.radius, random),
                       .storage_modulus = draw(stated.storage_modulus, random)};
  if (stated.viscosity) drawn.viscosity = draw(*stated.viscosity, random);
  for (int attempt = 0; attempt < placing_tries; ++attempt) {
    if (stated.is_cylinder) drawn.axis = stated.axis ? of_unit_length(*stated.axis) : any_direction(random);
    if (stated.centre) {
      drawn.centre = *stated.centre;
      return drawn;
    }
    for (int axis = 0; axis < 3; ++axis)
      drawn.centre[axis] = middle_[axis] + half_sides_[axis] * random.uniform(-1, 1);
    if (has_room_for(drawn)) return drawn;
  }
  throw InputError(
      fmt::format("inclusion {}, of radius {:g}, finds no room in the body; shrink it, list it earlier or "
                  "give its centre",
                  inclusions_.size() + 1, drawn.radius));
}

DrawnDriver DrawnBody::draw_driver(const body::Driver& stated, Random& random) const {
  const Point outwards = any_direction(random), direction = any_direction(random);
  const double longest = std::ranges::max(half_sides_), width = longest / 3;
  double reach = 0;
  while (contains(moved(middle_, reach, outwards))) reach += longest / 100;
  return {stated.centre.value_or(moved(middle_, reach, outwards)),
          of_unit_length(stated.direction.value_or(direction)),
          stated.width.value_or(Point{width, width, width})};
}

bool DrawnBody::contains(const Point& place) const {
  double sum = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const double share = std::abs(place[axis] - middle_[axis]) / half_sides_[axis];
    sum = shape_ == body::Shape::box ? std::max(sum, share)
                                     : sum + share * share * (shape_ == body::Shape::rounded ? share : 1);
  }
  return sum <= 1;
}

Material DrawnBody::material_at(const Point& place) const {
  const auto with_viscosity = [&](double modulus, std::optional<double> own) {
    return Material{modulus, own.value_or(background_.viscosity + time_constant_ * modulus)};
  };
  const auto last = std::find_if(inclusions_.rbegin(), inclusions_.rend(), [&](const DrawnInclusion& part) {
    return part.distance_to(place) <= part.radius;
  });
  if (last != inclusions_.rend()) return with_viscosity(last->storage_modulus, last->viscosity);
  double change = 0;
  for (const Ripple& ripple : ripples_)
    change += ripple.height * std::cos(dot(ripple.wavevector, place) + ripple.phase);
  return with_viscosity(background_.storage_modulus * std::exp(change), {});
}

}  // namespace sdpinn
