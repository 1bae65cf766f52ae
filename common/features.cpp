#include "common/features.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/mask.hpp"
#include "common/numerics/quantile.hpp"
#include "common/outlines.hpp"
#include "common/quantity.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

double coordinate_at(const Map& nodes, double place) {
  return nodes.size() < 2
             ? 0
             : nodes.front() + place * (nodes.back() - nodes.front()) / static_cast<double>(nodes.size() - 1);
}

// In wavelengths. A narrower feature has lost much of its contrast to the fit's blur.
constexpr double resolved_waves = 0.7;
constexpr double resolved_waves_in_volume = 0.4;  // a volume resolves more, since the strain jumps at an edge

double largest_step(const Grid& grid) {
  return std::max({grid.dx, grid.is_line() ? 0 : grid.dy, grid.is_volume() ? grid.dz : 0});
}

// The RMS by which values overshoot the core's mean, away from the trend. It adds to a feature's sigma, since
// the overshoot may be the fit's ringing or a real, smooth peak.
double excess_in(const Outline& outline, const Map& values, double mean) {
  double squares = 0, count = 0;
  for (const std::size_t node : outline.nodes) {
    if (!((values[node] - mean) / (mean - outline.trend) > 0)) continue;
    squares += std::pow(values[node] - mean, 2);
    ++count;
  }
  return std::sqrt(squares / std::max(count, 1.0));
}

}  // namespace

std::vector<Feature> find_features(const Recovery& recovery, double frequency) {
  if (recovery.status == Status::undetermined || !recovery.sigma.contains("c2")) return {};
  const Grid& grid = recovery.grid;
  const Quantity lead = quantities_of(recovery).front();
  Map known = where_supported(lead.values, recovery);
  for (std::size_t i = 0; i < recovery.bound.size(); ++i) known[i] = recovery.bound[i] == 0 ? known[i] : NAN;
  std::vector<Feature> features;
  const double wavelength = frequency > 0 ? std::sqrt(median_of(recovery.maps.at("c2"))) / frequency : 0;
  const double resolution =
      std::max((grid.is_volume() ? resolved_waves_in_volume : resolved_waves) * wavelength,
               resolved_cells * largest_step(grid));
  for (const Outline& outline : outlines_in(known, lead.sigma, grid)) {
    // An unresolved feature gets the mean over its whole outline. Blur keeps that mean, and the true value is
    // more extreme, so it is a bound.
    const bool is_resolved = outline.width >= resolution;
    const std::vector<std::size_t>& nodes = is_resolved ? outline.core : outline.nodes;
    const double value = mean_at(known, nodes);
    const auto [x, y, z] = middle_of(outline.nodes, grid);
    features.push_back(
        {{coordinate_at(recovery.x, x), coordinate_at(recovery.y, y)},
         static_cast<double>(outline.nodes.size()) * cell_size(grid),
         value,
         std::hypot(mean_at(lead.sigma, nodes), is_resolved ? excess_in(outline, known, value) : 0),
         outline.trend,
         outline.significance,
         coordinate_at(recovery.z, z),
         is_resolved             ? 0
         : value > outline.trend ? 1
                                 : -1});
  }
  return features;
}

std::string feature_in_words(const Feature& feature, const Recovery& recovery) {
  static const std::map<std::string, std::pair<std::string, std::string>> verbs{
      {"thickness", {"thinned to", "thickened to"}},
      {"depth", {"shoals to", "deepens to"}},
      {"storage_modulus", {"softens to", "stiffens to"}},
      {"speed", {"slows to", "speeds up to"}}};
  const Grid& grid = recovery.grid;
  const std::string name = recovery.quantity.empty() ? "speed" : recovery.quantity,
                    plain = replace_all(name, "_", " ");
  const auto [lower, higher] =
      verbs.contains(name) ? verbs.at(name) : std::pair(plain + " falls to", plain + " rises to");
  const ShownUnit unit = shown_unit(unit_of(name, recovery), std::abs(feature.surroundings));
  const ShownUnit length = shown_length(unit_of("x", recovery), grid);
  std::vector<std::string> centre;
  for (const double place : {feature.centre.x, feature.centre.y, feature.centre_z})
    centre.push_back(to_place_of(length.factor * place, length.factor * grid.dx));
  centre.resize(axes_of(grid));
  const std::string value = value_in_words(feature.value, feature.sigma, unit);
  return fmt::format("{} {}{} over {}, at {}{}{}", feature.value < feature.surroundings ? lower : higher,
                     value,
                     feature.bound == 0  ? ""
                     : feature.bound > 0 ? " or more"
                                         : " or less",
                     area_in_words(feature.area, recovery),
                     grid.is_line() ? centre[0] : fmt::format("({})", fmt::join(centre, ", ")),
                     length.suffix(), feature.bound == 0 ? "" : "; it is too small to resolve");
}

}  // namespace sdpinn
