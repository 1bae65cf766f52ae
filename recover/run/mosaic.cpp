#include "recover/run/mosaic.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <numeric>

namespace sdpinn {
namespace {

constexpr std::size_t max_warnings = 8, max_places = 4;

// A tile that the wave never reached should not spoil its neighbour's edge.
double trust_in(const Recovery& part) {
  if (part.sigma.empty()) return 1;
  const Map& sigma = part.sigma.rbegin()->second;
  return static_cast<double>(sigma.size()) / std::accumulate(sigma.begin(), sigma.end(), 1e-300);
}

// Numbers become their range, and a few words their list.
std::string summarise(std::vector<std::string> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() == 1) return values.front();
  std::map<double, std::string> numbers;
  for (const std::string& text : values) {
    double number = 0;
    if (std::from_chars(text.data(), text.data() + text.size(), number).ptr == text.data() + text.size())
      numbers[number] = text;
  }
  if (numbers.size() == values.size()) return numbers.begin()->second + " to " + numbers.rbegin()->second;
  return values.size() <= 3 ? fmt::format("{}", fmt::join(values, "; ")) : "varies by tile";
}

}  // namespace

Mosaic::Mosaic(const Grid& grid) { whole_.grid = grid; }

void Mosaic::blend(const Tile& tile, double trust, const std::vector<double>& part, std::size_t depth,
                   std::vector<double>& sums) const {
  sums.resize(whole_.grid.locations() * depth);
  const double* value = part.data();
  for (int x = 0; x < tile.x.count; ++x) {
    for (int y = 0; y < tile.y.count; ++y) {
      double* sum = &sums[whole_.grid.location(tile.x.first + x, tile.y.first + y) * depth];
      const double weight = trust * tile.x.weights[x] * tile.y.weights[y];
      for (std::size_t i = 0; i < depth; ++i) sum[i] += weight * *value++;
    }
  }
}

void Mosaic::blend(const Tile& tile, double trust, const Maps& part, Maps& sums) const {
  for (const auto& [name, map] : part) blend(tile, trust, map, 1, sums[name]);
}

void Mosaic::add(const Tile& tile, const Recovery& part) {
  ++tiles_;
  tiles_wholly_explained_ += part.status == Status::explained ? 1 : 0;
  tiles_undetermined_ += part.status == Status::undetermined || part.maps.empty() ? 1 : 0;
  tiles_explained_ += part.verdict.starts_with("The equation explains") ? 1 : 0;
  std::string place = fmt::format("{}:{}", tile.x.first, tile.x.first + tile.x.count);
  if (!whole_.grid.is_line()) place += fmt::format(", {}:{}", tile.y.first, tile.y.first + tile.y.count);
  for (const std::string& warning : part.warnings) warned_places_[warning].push_back("[" + place + "]");
  if (part.maps.empty()) return;

  const double trust = trust_in(part);
  blend(tile, trust, Map(part.grid.locations(), 1), 1, weights_);
  blend(tile, trust, part.u, whole_.grid.nt, whole_.u);
  blend(tile, trust, part.maps, whole_.maps);
  blend(tile, trust, part.sigma, whole_.sigma);
  for (const auto& [stage, maps] : part.stages) blend(tile, trust, maps, whole_.stages[stage]);
  for (const auto& [key, value] : part.options) options_[key].push_back(value);
  for (const auto& [key, value] : part.findings) findings_[key].push_back(value);
  // One tile's losses stand for all.
  if (whole_.history.steps.empty()) whole_.history = part.history;
  whole_.method = part.method;
  whole_.seed = part.seed;
}

Recovery Mosaic::finish() && {
  if (weights_.empty()) throw InputError("no tile of the scan has enough measured traces; raise --tile");
  const auto normalise = [&](std::vector<double>& sums) {
    const std::size_t depth = sums.size() / weights_.size();
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] /= weights_[i / depth];
  };
  const auto normalise_all = [&](Maps& maps) {
    for (auto& [name, map] : maps) normalise(map);
  };
  normalise(whole_.u);
  normalise_all(whole_.maps);
  normalise_all(whole_.sigma);
  for (auto& [stage, maps] : whole_.stages) normalise_all(maps);
  for (const auto& [key, values] : options_) whole_.options[key] = summarise(values);
  for (const auto& [key, values] : findings_) whole_.findings[key] = summarise(values);
  whole_.findings["tiles"] = std::to_string(tiles_);
  whole_.status = tiles_wholly_explained_ == tiles_                      ? Status::explained
                  : tiles_undetermined_ == tiles_                        ? Status::undetermined
                  : 2 * tiles_explained_ >= tiles_ - tiles_undetermined_ ? Status::partly_explained
                                                                         : Status::unexplained;
  whole_.verdict = fmt::format("The equation explains the data, or most of it, in {} of the {} tiles.",
                               tiles_explained_, tiles_);
  for (const auto& [warning, places] : warned_places_) {
    const std::string where =
        places.size() > max_places
            ? fmt::format("{} tiles", places.size())
            : fmt::format("the tile{} {}", places.size() > 1 ? "s" : "", fmt::join(places, ", "));
    whole_.warnings.push_back(fmt::format("In {}: {}", where, warning));
  }
  if (const std::size_t count = whole_.warnings.size(); count > max_warnings) {
    whole_.warnings.resize(max_warnings);
    whole_.warnings.push_back(fmt::format("{} more warnings are of other tiles.", count - max_warnings));
  }
  return std::move(whole_);
}

}  // namespace sdpinn
