#include "common/regions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "common/mask.hpp"
#include "common/outlines.hpp"
#include "common/quantity.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

constexpr std::size_t most_regions = 5000;  // a fine atlas of the brain has a thousand
constexpr double largest_label = 1e15;      // a double holds every whole number below it

// Neither 0 nor NaN is a label. NaN occurs where a list of points leaves a node out.
bool is_label(double value) { return std::abs(value) > 0; }

}  // namespace

void check_regions(const Observation& observation) {
  const Map& labels = observation.regions;
  if (labels.empty()) return;
  if (!observation.positions.empty())
    throw InputError(fmt::format("regions need sensors on a grid, and these are scattered; leave {} out",
                                 flag("regions")));
  if (labels.size() != observation.grid.locations())
    throw InputError(fmt::format("the regions have {} labels, but their grid has {}", labels.size(),
                                 observation.grid.locations()));
  std::set<double> seen;
  for (const double label : labels) {
    if (!is_label(label)) continue;
    if (label != std::round(label) || !(std::abs(label) < largest_label))
      throw InputError(
          fmt::format("one of the regions' labels is {:g}; give each region one whole number, and "
                      "resample labels by the nearest neighbour",
                      label));
    seen.insert(label);
  }
  if (seen.empty()) throw InputError("the regions are empty; label each with a whole number other than 0");
  if (seen.size() > most_regions)
    throw InputError(
        fmt::format("there are {} regions, which is above the limit of {}; check that {} names labels",
                    seen.size(), most_regions, flag("regions")));
}

std::vector<Region> regions_of(const Observation& observation, const Recovery& recovery) {
  if (observation.regions.empty() || recovery.maps.empty()) return {};
  std::map<std::int64_t, std::vector<std::size_t>> members;
  for (std::size_t node = 0; node < observation.regions.size(); ++node) {
    if (is_label(observation.regions[node])) members[std::llround(observation.regions[node])].push_back(node);
  }
  const std::vector<Quantity> quantities = quantities_with_c2(recovery);
  const Map leading = where_supported(quantities.front().values, recovery);
  std::vector<Region> regions;
  for (auto& [label, nodes] : members) {
    const auto all = static_cast<double>(nodes.size());
    std::erase_if(nodes, [&](std::size_t node) {
      return recovery.status == Status::undetermined || std::isnan(leading[node]);
    });
    Region& region = regions.emplace_back(
        Region{label, all * cell_size(recovery.grid), static_cast<double>(nodes.size()) / all});
    for (const Quantity& quantity : quantities) {
      region.values[quantity.name] = mean_at(quantity.values, nodes);
      if (!quantity.sigma.empty()) region.sigma[quantity.name] = mean_at(quantity.sigma, nodes);
    }
  }
  return regions;
}

std::string region_in_words(const Region& region, const Recovery& recovery) {
  const std::string area = area_in_words(region.area, recovery);
  const Quantity lead = quantities_of(recovery).front();
  if (!(region.supported_share > 0) || !region.values.contains(lead.name))
    return fmt::format("region {}, of {}: the data fix no value", region.label, area);
  const ShownUnit unit = shown_unit(lead);
  const auto said = [&](const std::string& name) {
    const double sigma = region.sigma.contains(name) ? region.sigma.at(name) : 0;
    return fmt::format("{} {}", replace_all(name, "_", " "),
                       value_in_words(region.values.at(name), sigma, unit));
  };
  std::string text = fmt::format("region {}, of {}: {}", region.label, area, said(lead.name));
  if (!recovery.quantity.empty() && region.values.contains("absolute_modulus"))
    text += ", " + said("absolute_modulus");
  if (region.supported_share < 1)
    text += fmt::format(", in the {:.0f}% of it that the data fix", std::floor(100 * region.supported_share));
  return text;
}

}  // namespace sdpinn
