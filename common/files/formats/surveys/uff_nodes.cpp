#include "common/files/formats/surveys/uff_nodes.hpp"

#include <fmt/format.h>

#include <numbers>
#include <set>

#include "common/files/arrays/units.hpp"
#include "common/files/formats/surveys/uff_text.hpp"

namespace sdpinn {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;

struct CoordinateSystem {
  enum Kind { cartesian, cylindrical, spherical };
  Kind kind = cartesian;
  Place origin;
  std::array<Place, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  // Of (x, y, z), (r, azimuth, z) or (r, angle from z, azimuth), with the angles in degrees.
  Place to_global(const Place& own) const {
    const double second = radians_per_degree * own.y, third = radians_per_degree * own.z;
    const Place local = kind == cartesian ? own
                        : kind == cylindrical
                            ? Place{own.x * std::cos(second), own.x * std::sin(second), own.z}
                            : own.x * Place{std::sin(second) * std::cos(third),
                                            std::sin(second) * std::sin(third), std::cos(second)};
    return origin + local.x * axes[0] + local.y * axes[1] + local.z * axes[2];
  }
};

std::vector<double> finite_numbers(std::string_view text) {
  std::vector<double> values = fortran_numbers(text);
  if (!std::ranges::all_of(values, [](double value) { return std::abs(value) < 1e30; })) fail_as_damaged();
  return values;
}

std::vector<double> next_numbers(UffLines& lines, std::size_t count) {
  std::vector<double> values;
  while (values.size() < count) std::ranges::copy(finite_numbers(lines.next()), std::back_inserter(values));
  return values;
}

Place place_at(const std::vector<double>& values, std::size_t first) {
  return {values[first], values[first + 1], values[first + 2]};
}

class CoordinateSystems {
 public:
  // Dataset 18: each system is its origin, a point on its x axis and one in its xz plane, in another system.
  void read_by_points(std::string_view body) {
    for (UffLines lines(body); !lines.at_end();) {
      const std::vector<double> head = next_numbers(lines, 3);
      lines.next();
      const std::vector<double> points = next_numbers(lines, 9);
      pending_[whole_number(head[0])] = {kind_of(head[1]),
                                         whole_number(head[2]),
                                         {place_at(points, 0), place_at(points, 3), place_at(points, 6)}};
    }
  }

  // Dataset 2420: each system is its three axes and its origin.
  void read_by_matrices(std::string_view body) {
    UffLines lines(body);
    for (int line = 0; line < 2 && !lines.at_end(); ++line) lines.next();
    while (!lines.at_end()) {
      const std::vector<double> head = next_numbers(lines, 2);
      lines.next();
      const std::vector<double> rows = next_numbers(lines, 12);
      known_[whole_number(head[0])] = {
          kind_of(head[1]), place_at(rows, 9), {place_at(rows, 0), place_at(rows, 3), place_at(rows, 6)}};
    }
  }

  bool has(long label) const { return known_.contains(label) || pending_.contains(label); }

  // A system that the file does not define is taken for the global one.
  CoordinateSystem operator[](long label) { return resolved(label, 0); }

 private:
  struct Definition {
    CoordinateSystem::Kind kind = CoordinateSystem::cartesian;
    long reference = 0;
    std::array<Place, 3> points;
  };

  static CoordinateSystem::Kind kind_of(double code) {
    if (code != 0 && code != 1 && code != 2)
      throw InputError(fmt::format(
          "has a coordinate system of the type {}, which UFF does not define; export it again", code));
    return static_cast<CoordinateSystem::Kind>(static_cast<int>(code));
  }

  CoordinateSystem resolved(long label, int depth) {
    constexpr int deepest = 100;
    if (known_.contains(label)) return known_.at(label);
    if (!pending_.contains(label)) return {};
    if (depth > deepest)
      throw InputError("its coordinate systems are defined in terms of each other; export it again");
    const auto& [kind, reference, points] = pending_.at(label);
    const CoordinateSystem parent = reference == label ? CoordinateSystem() : resolved(reference, depth + 1);
    const Place origin = parent.to_global(points[0]), x = direction_of(parent.to_global(points[1]) - origin);
    const Place z = direction_of(across(parent.to_global(points[2]) - origin, x));
    if (norm(x) == 0 || norm(z) == 0)
      throw InputError(fmt::format(
          "the points that define its coordinate system {} lie on a line; export it again", label));
    return known_[label] = {kind, origin, {x, cross(z, x), z}};
  }

  std::map<long, CoordinateSystem> known_;
  std::map<long, Definition> pending_;
};

struct StoredNode {
  long system = 0, displacement_system = 0;
  Place coordinates;
  bool is_global = false;  // dataset 2411 has the part's own coordinates, whichever system it names
};
using StoredNodes = std::map<long, StoredNode>;

// In both datasets a node is its label, its two systems, a colour and its coordinates.
void add_stored_nodes(std::string_view body, bool is_global, StoredNodes& nodes) {
  constexpr std::size_t per_node = 7;
  const std::vector<double> values = finite_numbers(body);
  if (values.size() % per_node != 0) fail_as_damaged();
  for (std::size_t i = 0; i < values.size(); i += per_node)
    nodes[whole_number(values[i])] = {whole_number(values[i + 1]), whole_number(values[i + 2]),
                                      place_at(values, i + 4), is_global};
}

// The unit of length in metres. Dataset 164 states its reciprocal.
double unit_of_length(std::string_view body) {
  UffLines lines(body);
  lines.next();
  const double factor = next_numbers(lines, 1)[0];
  if (!(factor > 1e-30))
    throw InputError("its dataset 164 has no positive factor for lengths; export it again");
  return 1 / factor;
}

// Waves on a pipe or a drum travel along its surface, which lies flat without being stretched.
bool unroll_cylinder(const StoredNodes& stored, CoordinateSystems& systems, UffNodes& nodes) {
  const StoredNode& first = stored.begin()->second;
  const double radius = first.coordinates.x;
  const auto is_on_it = [&](const auto& entry) {
    return !entry.second.is_global && entry.second.system == first.system &&
           std::abs(entry.second.coordinates.x - radius) < 1e-3 * radius;
  };
  if (systems[first.system].kind != CoordinateSystem::cylindrical || !std::ranges::all_of(stored, is_on_it))
    return false;
  const auto within_a_turn = [](double degrees) { return degrees - 360 * std::floor(degrees / 360); };
  std::set<double> angles;
  for (const auto& [label, node] : stored) angles.insert(within_a_turn(node.coordinates.y));
  if (angles.size() < 2) return false;
  // The cylinder is cut open at 0 degrees, unless a gap between the nodes elsewhere is clearly wider.
  double start = *angles.begin(), widest = 1.5 * (start + 360 - *angles.rbegin());
  for (double last = start; const double angle : angles) {
    if (angle - last > widest) std::tie(start, widest) = std::pair(angle, angle - last);
    last = angle;
  }
  const double shift = start > *angles.begin() ? 360 : 0;
  for (const auto& [label, node] : stored) {
    const double angle = within_a_turn(node.coordinates.y);
    nodes.by_label.at(label).place = {radius * radians_per_degree * (angle >= start ? angle - shift : angle),
                                      node.coordinates.z, 0};
  }
  return true;
}

void set_unit(double metres, UffNodes& nodes) {
  for (const char* symbol : {"m", "mm", "cm", "ft", "inch"}) {
    if (std::abs(unit_named(symbol)->factor / metres - 1) < 1e-5) nodes.unit = symbol;
  }
  if (!nodes.unit.empty()) return;
  nodes.unit = "m";
  for (auto& [label, node] : nodes.by_label) node.place = metres * node.place;
}

}  // namespace

UffNodes read_nodes(const std::vector<std::pair<long, std::string_view>>& datasets,
                    std::vector<std::string>& warnings) {
  CoordinateSystems systems;
  StoredNodes stored;
  std::vector<double> units;
  for (const auto& [number, body] : datasets) {
    if (number == 15 || number == 2411) add_stored_nodes(body, number == 2411, stored);
    if (number == 18) systems.read_by_points(body);
    if (number == 2420) systems.read_by_matrices(body);
    if (number == 164) units.push_back(unit_of_length(body));
  }
  UffNodes nodes;
  if (stored.empty()) return nodes;
  std::set<long> undefined, passed_over;
  for (const auto& [label, node] : stored) {
    const CoordinateSystem system = systems[node.system];
    nodes.by_label[label] = {node.is_global ? node.coordinates : system.to_global(node.coordinates),
                             systems[node.displacement_system].axes};
    if (node.is_global && system.kind != CoordinateSystem::cartesian) passed_over.insert(node.system);
    // Writers call the global system 0 or 1.
    if (!node.is_global && node.system > 1 && !systems.has(node.system)) undefined.insert(node.system);
  }
  if (!undefined.empty())
    warnings.push_back(
        fmt::format("its nodes are in the coordinate system {}, which it does not define, and which is taken "
                    "for the global one",
                    *undefined.begin()));
  if (!passed_over.empty())
    warnings.push_back(
        fmt::format("its nodes name the cylindrical or spherical system {}, but are taken as x, y and z, as "
                    "dataset 2411 is defined",
                    *passed_over.begin()));
  if (unroll_cylinder(stored, systems, nodes))
    warnings.emplace_back(
        "its nodes lie on a cylinder, so x is the distance round it, and y that along its axis");
  if (units.empty()) return nodes;
  if (std::ranges::count(units, units[0]) < std::ssize(units))
    warnings.emplace_back("its datasets 164 differ in their unit of length; the first is taken");
  set_unit(units[0], nodes);
  return nodes;
}

}  // namespace sdpinn
