#include "common/files/formats/surveys/cube.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "common/files/geometry/point_lists.hpp"

namespace sdpinn {
namespace {

// The inline or the crossline numbers as an axis. They may have any step, and may skip some.
struct LineAxis {
  std::vector<std::size_t> nodes;  // of the traces
  std::size_t length = 1;
  bool is_sorted = false;
};

LineAxis line_axis(const std::vector<Bin>& bins, std::size_t which) {
  std::vector<long> numbers, firsts;
  std::set<long> seen;
  long step = 0;
  for (const Bin& bin : bins) {
    numbers.push_back(bin.lines[which]);
    if (seen.insert(numbers.back()).second) firsts.push_back(numbers.back());
    step = std::gcd(step, numbers.back() - numbers.front());
  }
  if (step == 0) return {std::vector<std::size_t>(bins.size())};
  // Line numbers that decrease through the file keep that order.
  const bool falls = std::ranges::is_sorted(firsts, std::greater());
  const long low = *seen.begin(), high = *seen.rbegin();
  LineAxis axis{{},
                static_cast<std::size_t>((high - low) / step + 1),
                falls ? std::ranges::is_sorted(numbers, std::greater()) : std::ranges::is_sorted(numbers)};
  for (const long number : numbers) axis.nodes.push_back((falls ? high - number : number - low) / step);
  return axis;
}

struct BinGrid {
  Place origin, step_x, step_y;
};

// Fits place = origin + i step_x + j step_y to the bins by least squares. Returns nothing unless the steps
// are at right angles and every place is within a quarter of a step of its node. That much is allowed because
// coordinates are usually whole metres, even for bins of a few metres.
std::optional<BinGrid> grid_of_bins(const Gather& gather, const LineAxis& x, const LineAxis& y) {
  const auto count = static_cast<double>(gather.traces.size());
  const auto in_plan = [&](std::size_t k) {
    return across(gather.traces[k].place - gather.traces[0].place, {0, 0, 1});
  };
  const double mean_i = std::reduce(x.nodes.begin(), x.nodes.end(), 0.0) / count,
               mean_j = std::reduce(y.nodes.begin(), y.nodes.end(), 0.0) / count;
  double ii = 0, ij = 0, jj = 0;
  Place centre, by_i, by_j;
  for (std::size_t k = 0; k < gather.traces.size(); ++k) {
    const double i = x.nodes[k] - mean_i, j = y.nodes[k] - mean_j;
    ii += i * i;
    ij += i * j;
    jj += j * j;
    centre = centre + 1 / count * in_plan(k);
    by_i = by_i + i * in_plan(k);
    by_j = by_j + j * in_plan(k);
  }
  const double inverse = 1 / (ii * jj - ij * ij);
  const Place along_x = inverse * (jj * by_i - ij * by_j), along_y = inverse * (ii * by_j - ij * by_i);
  const double dx = norm(along_x), dy = norm(along_y), allowed = std::min(dx, dy) / 4;
  if (!(std::abs(dot(along_x, along_y)) < unevenness_allowed * dx * dy)) return std::nullopt;
  for (std::size_t k = 0; k < gather.traces.size(); ++k) {
    const Place node = centre + (x.nodes[k] - mean_i) * along_x + (y.nodes[k] - mean_j) * along_y;
    if (!(norm(in_plan(k) - node) <= allowed)) return std::nullopt;
  }
  return BinGrid{gather.traces[0].place + centre - mean_i * along_x - mean_j * along_y, along_x, along_y};
}

}  // namespace

bool add_cube(const Gather& gather, const std::vector<Bin>& bins, const std::string& prefix,
              Contents& contents) {
  LineAxis x = line_axis(bins, 0), y = line_axis(bins, 1);
  if (y.is_sorted && !x.is_sorted) std::swap(x, y);
  const auto fill = [&](std::size_t layers) {
    return static_cast<double>(bins.size()) / layers / x.length / y.length;
  };
  if (std::max(x.length, y.length) < 2 || fill(1) < least_filled) return false;
  std::vector<std::size_t> slots;
  for (std::size_t k = 0; k < bins.size(); ++k) slots.push_back(x.nodes[k] * y.length + y.nodes[k]);
  const auto are_distinct = [&] { return std::set(slots.begin(), slots.end()).size() == slots.size(); };
  std::map<double, std::size_t> offsets;
  if (!are_distinct()) {
    for (const Bin& bin : bins) offsets.emplace(bin.offset, offsets.size());
    for (std::size_t k = 0; k < bins.size(); ++k)
      slots[k] += offsets.at(bins[k].offset) * x.length * y.length;
    if (fill(offsets.size()) < least_filled || !are_distinct()) return false;
  }
  // A single line is better placed by its headers' coordinates than by its line numbers.
  if (offsets.empty() && std::min(x.length, y.length) < 2) return false;
  const std::optional<BinGrid> grid = has_places(gather) ? grid_of_bins(gather, x, y) : std::nullopt;
  if (has_places(gather) && !grid) return false;
  Shape leading{x.length, y.length};
  if (!offsets.empty()) leading.insert(leading.begin(), offsets.size());
  Variable variable = array_of(gather, leading, std::move(slots));
  variable.dimensions = {"x", "y", "time"};
  if (!offsets.empty()) variable.dimensions.insert(variable.dimensions.begin(), "recording");
  if (grid) {
    const Place along_x = direction_of(grid->step_x), along_y = direction_of(grid->step_y);
    variable.georeference =
        Georeference{{along_x.x, along_y.x, grid->origin.x, along_x.y, along_y.y, grid->origin.y}};
  }
  contents.variables.push_back(std::move(variable));
  if (grid) {
    contents.variables.push_back(in_memory(prefix + "dx", {}, {norm(grid->step_x)}, gather.units[0]));
    contents.variables.push_back(in_memory(prefix + "dy", {}, {norm(grid->step_y)}, gather.units[0]));
  }
  return true;
}

}  // namespace sdpinn
