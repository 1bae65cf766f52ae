// The curve is the longest path in the places' minimum spanning tree (Prim, 1957). Distances are measured
// along a simplified polyline (Douglas and Peucker, 1973), since scatter in the coordinates would add to the
// length.
#include "common/files/formats/surveys/curve.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <set>

#include "common/numerics/quantile.hpp"

namespace sdpinn {
namespace {

using Polyline = std::vector<Place>;
using Indices = std::vector<std::size_t>;
using SpanningTree = std::vector<Indices>;  // each place's neighbours

struct Link {
  double length = 0;
  std::size_t from = 0, to = 0;

  auto operator<=>(const Link&) const = default;
};

// The places that the tree has yet to reach, in their order along a direction.
class Unreached {
 public:
  Unreached(const std::vector<Place>& places, const Place& spread) : places_(places), spread_(spread) {
    for (std::size_t i = 0; i < places.size(); ++i) ordered_.insert(entry(i));
  }

  bool empty() const { return ordered_.empty(); }
  bool remove(std::size_t place) { return ordered_.erase(entry(place)) > 0; }

  Link nearest_to(std::size_t from) const {
    const double own = entry(from).first;
    Link best{HUGE_VAL, from, from};
    const auto may_be_nearer = [&](const Entry& other) {
      if (std::abs(other.first - own) > best.length) return false;
      best = std::min(best, Link{norm(places_[other.second] - places_[from]), from, other.second});
      return true;
    };
    auto up = ordered_.lower_bound(entry(from));
    auto down = std::make_reverse_iterator(up);
    while (up != ordered_.end() || down != ordered_.rend()) {
      if (up != ordered_.end()) up = may_be_nearer(*up) ? std::next(up) : ordered_.end();
      if (down != ordered_.rend()) down = may_be_nearer(*down) ? std::next(down) : ordered_.rend();
    }
    return best;
  }

 private:
  using Entry = std::pair<double, std::size_t>;
  Entry entry(std::size_t place) const { return {dot(places_[place] - places_[0], spread_), place}; }

  const std::vector<Place>& places_;
  Place spread_;
  std::set<Entry> ordered_;
};

// Prim's algorithm. It gives up once the tree is longer than `longest`, which for n places that fill a plane
// happens after some sqrt(n) of them.
std::optional<SpanningTree> spanning_tree(const std::vector<Place>& places, const Place& spread,
                                          double longest) {
  Unreached unreached(places, spread);
  unreached.remove(0);
  SpanningTree tree(places.size());
  std::priority_queue<Link, std::vector<Link>, std::greater<>> offers;
  offers.push(unreached.nearest_to(0));
  for (double length = 0; length <= longest;) {
    const Link link = offers.top();
    offers.pop();
    if (unreached.remove(link.to)) {
      length += link.length;
      tree[link.from].push_back(link.to);
      tree[link.to].push_back(link.from);
      if (unreached.empty()) return tree;
      offers.push(unreached.nearest_to(link.to));
    }
    offers.push(unreached.nearest_to(link.from));
  }
  return std::nullopt;
}

// From the place that is farthest from `root` along the tree, back to the root.
Indices path_from_farthest(const SpanningTree& tree, const std::vector<Place>& places, std::size_t root) {
  Indices parent(tree.size(), root), reached{root};
  std::vector<double> distance(tree.size());
  for (std::size_t k = 0; k < reached.size(); ++k) {
    const std::size_t place = reached[k];
    for (const std::size_t next : tree[place]) {
      if (next == parent[place]) continue;
      parent[next] = place;
      distance[next] = distance[place] + norm(places[next] - places[place]);
      reached.push_back(next);
    }
  }
  Indices path{static_cast<std::size_t>(std::ranges::max_element(distance) - distance.begin())};
  while (path.back() != root) path.push_back(parent[path.back()]);
  return path;
}

// The typical spacing: links up to this length make up a third of the path's length. Neither a gap nor a
// sensor that was surveyed twice affects it.
double usual_step(const std::vector<Place>& places, const Indices& path) {
  std::vector<double> links, sums(path.size() - 1);
  for (std::size_t k = 1; k < path.size(); ++k) links.push_back(norm(places[path[k]] - places[path[k - 1]]));
  std::ranges::sort(links);
  std::partial_sum(links.begin(), links.end(), sums.begin());
  return links[std::ranges::lower_bound(sums, sums.back() / 3) - sums.begin()];
}

struct Backbone {
  Polyline points;
  Indices anchors;  // for each place, the point that stands for it
  double step = 0;
};

// The tree's longest path, with places that nearly coincide merged. Nothing if a side branch strays from it.
std::optional<Backbone> backbone_of(const SpanningTree& tree, const std::vector<Place>& places) {
  Indices reached = path_from_farthest(tree, places, path_from_farthest(tree, places, 0).front());
  const std::size_t none = places.size();
  Backbone backbone{{}, Indices(places.size(), none), usual_step(places, reached)};
  auto& [points, anchors, step] = backbone;
  for (const std::size_t place : reached) {
    if (points.empty() || norm(places[place] - points.back()) > step / 4) points.push_back(places[place]);
    anchors[place] = points.size() - 1;
  }
  for (std::size_t k = 0; k < reached.size(); ++k) {
    const std::size_t anchor = anchors[reached[k]];
    for (const std::size_t next : tree[reached[k]]) {
      if (anchors[next] != none) continue;
      if (norm(places[next] - points[anchor]) > 0.45 * step) return std::nullopt;
      anchors[next] = anchor;
      reached.push_back(next);
    }
  }
  return backbone;
}

std::vector<double> lengths_along(const Polyline& line) {
  std::vector<double> lengths{0};
  for (std::size_t k = 1; k < line.size(); ++k)
    lengths.push_back(lengths.back() + norm(line[k] - line[k - 1]));
  return lengths;
}

// The cosine of the turn at point k, between the chords to the points `reach` before and after it.
double cosine_of_turn(const Polyline& line, std::size_t k, std::size_t reach) {
  return dot(direction_of(line[k] - line[k - reach]), direction_of(line[k + reach] - line[k]));
}

// Whether the path is smooth enough for a line of sensors. Scattered sensors also give a path, but it turns
// at most of them. Two parallel lines give one that turns sharply at both ends of the gap between them. A
// true line with rough coordinates is smooth only between longer chords, so those are tried too.
bool runs_smoothly(const Polyline& line, double step) {
  constexpr double cosine_of_gentle = 0.866;  // a turn of under 30 degrees is gentle
  constexpr double cosine_of_sharp = 0.5;     // a turn of over 60 degrees is sharp
  constexpr double steps_in_a_gap = 4;        // a link longer than this many usual steps is a gap
  for (std::size_t k = 2; k + 1 < line.size(); ++k) {
    if (norm(line[k] - line[k - 1]) > steps_in_a_gap * step &&
        std::max(cosine_of_turn(line, k - 1, 1), cosine_of_turn(line, k, 1)) < cosine_of_sharp)
      return false;
  }
  return std::ranges::any_of(std::array<std::size_t, 2>{1, 3}, [&](std::size_t reach) {
    std::size_t gentle = 0;
    for (std::size_t k = reach; k + reach < line.size(); ++k)
      gentle += cosine_of_turn(line, k, reach) > cosine_of_gentle ? 1 : 0;
    return line.size() >= 4 * reach && 2 * gentle > line.size() - 2 * reach;
  });
}

// Whether parts that are far apart along the line are neighbours in space, as in a ring or the rows of a
// grid.
bool comes_back(const Polyline& line) {
  constexpr double links_apart = 2.5;     // neighbours are closer than this many of the longest link
  constexpr double chord_per_arc = 0.45;  // and closer than this share of their distance along the line
  const std::vector<double> along = lengths_along(line);
  double widest = 0;
  for (std::size_t k = 1; k < along.size(); ++k) widest = std::max(widest, along[k] - along[k - 1]);
  for (std::size_t i = 0; i < line.size(); ++i) {
    for (std::size_t j = i + 1; j < line.size();) {
      const double margin =
          norm(line[j] - line[i]) - std::min(chord_per_arc * (along[j] - along[i]), links_apart * widest);
      if (margin < 0) return true;
      // The margin cannot reach 0 before this arc length, so the points up to there are skipped.
      const double safe = along[j] + margin / (1 + chord_per_arc);
      j = std::max<std::size_t>(j + 1, std::ranges::lower_bound(along, safe) - along.begin());
    }
  }
  return false;
}

// A robust estimate of the coordinates' standard deviation across the line, from differences of up to sixth
// order, which keep the noise and cancel the line's smooth shape.
double scatter_across(const Polyline& line) {
  const double mean_step = lengths_along(line).back() / static_cast<double>(line.size() - 1);
  Polyline bends;
  for (std::size_t k = 1; k + 1 < line.size(); ++k) {
    const Place before = line[k] - line[k - 1], after = line[k + 1] - line[k];
    bends.push_back(2 * mean_step * mean_step / (norm(before) + norm(after)) *
                    (direction_of(after) - direction_of(before)));
  }
  double gain = 6;  // a difference of order m multiplies the variance by 2m choose m
  for (int order = 3; order <= 6 && bends.size() > 2; ++order) {
    for (std::size_t k = 0; k + 1 < bends.size(); ++k) bends[k] = bends[k + 1] - bends[k];
    bends.pop_back();
    gain *= (4.0 * order - 2) / order;
  }
  std::vector<double> sizes;
  for (const Place& bend : bends) sizes.push_back(norm(bend));
  constexpr double median_of_normal = 0.6745;  // the median of |x| for a standard normal x
  return median_of(sizes) / median_of_normal / std::sqrt(gain);
}

// The points that remain without detours. One or two sensors that were set aside, as for a tree, do not
// lengthen the wave's path. At a detour the line turns away, back, and straight again.
Indices without_detours(const Polyline& line) {
  const auto heading = [&](std::size_t k) { return direction_of(line[k + 1] - line[k]); };
  const auto is_detour = [&](std::size_t first, std::size_t count) {
    const std::size_t last = first + count - 1;
    const bool has_before = first >= 2, has_after = last + 2 < line.size();
    if (first == 0 || last + 1 >= line.size() || (!has_before && !has_after)) return false;
    const Place back = heading(last) - heading(first - 1);
    const auto opposes = [&](std::size_t k) {
      return dot(heading(k) - heading(k - 1), back) < -dot(back, back) / 3;
    };
    return (!has_before || opposes(first - 1)) && (!has_after || opposes(last + 1));
  };
  Indices kept;
  for (std::size_t k = 0; k < line.size(); ++k) {
    k += is_detour(k, 1) ? 1 : is_detour(k, 2) ? 2 : 0;
    kept.push_back(k);
  }
  return kept;
}

// Douglas and Peucker's simplification: those of the `kept` points that stay, with both ends.
Indices corners_of(const Polyline& line, const Indices& kept, double tolerance) {
  Indices corners{0}, ahead{kept.size() - 1};
  while (!ahead.empty()) {
    const std::size_t first = corners.back(), last = ahead.back();
    const Place start = line[kept[first]], chord = direction_of(line[kept[last]] - start);
    std::pair<double, std::size_t> farthest{0, first};
    for (std::size_t k = first + 1; k < last; ++k)
      farthest = std::max(farthest, std::pair(norm(across(line[kept[k]] - start, chord)), k));
    if (farthest.first > tolerance) {
      ahead.push_back(farthest.second);
    } else {
      corners.push_back(last);
      ahead.pop_back();
    }
  }
  for (std::size_t& corner : corners) corner = kept[corner];
  return corners;
}

}  // namespace

std::optional<std::vector<double>> distances_along_curve(const std::vector<Place>& places,
                                                         const Place& spread, double longest) {
  const std::optional<SpanningTree> tree =
      places.size() < 2 ? std::nullopt : spanning_tree(places, spread, longest);
  const std::optional<Backbone> backbone = tree ? backbone_of(*tree, places) : std::nullopt;
  if (!backbone || !runs_smoothly(backbone->points, backbone->step) || comes_back(backbone->points))
    return std::nullopt;
  constexpr double sigmas = 6;       // a point further than this many scatters from a chord is a corner
  constexpr double rounding = 1e-6;  // the least tolerance, in steps
  const Indices corners = corners_of(
      backbone->points, without_detours(backbone->points),
      std::clamp(sigmas * scatter_across(backbone->points), rounding * backbone->step, backbone->step));
  Polyline line;
  for (const std::size_t corner : corners) line.push_back(backbone->points[corner]);
  const std::vector<double> along = lengths_along(line);
  std::vector<double> distances;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::size_t k =
        std::upper_bound(corners.begin(), corners.end() - 1, backbone->anchors[i]) - corners.begin() - 1;
    distances.push_back(along[k] + dot(places[i] - line[k], direction_of(line[k + 1] - line[k])));
  }
  return distances;
}

}  // namespace sdpinn
